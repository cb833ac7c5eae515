package dev.toolbridge.internal.netty.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.netty.net.pipes.Command;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The settings of coding agents and editors. Each file here is model-written, in the shape that the host documents. */
class AgentConfigsTest {
    private static final Map<String, String> ENVIRONMENT = Map.of("TOKEN", "t0", "REGION", "north");

    @TempDir
    Path folder;

    private Config load(String name, String text) throws IOException {
        return ConfigFile.load(Files.writeString(folder.resolve(name), text.replace('\'', '"')), ENVIRONMENT);
    }

    private static Command command(McpServerConfig server) {
        return ((McpServerConfig.Child) server.address()).command();
    }

    private static McpServerConfig.Url url(McpServerConfig server) {
        return (McpServerConfig.Url) server.address();
    }

    private static List<String> offered(McpServerConfig server) {
        return Stream.of("get_order", "get.cart", "delete_order")
                .filter(server.tools()::admits)
                .toList();
    }

    @Test
    void opencode() throws IOException {
        Files.writeString(folder.resolve("secret"), "s${X}\n");
        List<McpServerConfig> servers = load("opencode.jsonc", """
{'model':'a/b', 'provider':{'a':{'options':{'apiKey':'{env:UNSET}'}}}, 'server':{'port':4096,'hostname':'0.0.0.0'},
'tools':{'bash':false,'shop_*':false,'shop_get*':true}, 'permission':{'edit':'ask','*_get_cart':'deny'},
'mcp':{
'shop':{'type':'local','command':['my node','server.cjs'],'environment':{'A':'{env:REGION}{env:UNSET}','B':'{file:./secret}'},'enabled':true,'timeout':5000},
'my.crm':{'type':'remote','url':'https://a.test/mcp','headers':{'X-Key':'{env:TOKEN}'},'oauth':false},
'off':{'type':'local','command':['x'],'environment':{'B':'{file:gone}'},'enabled':false}, 'theirs':{'enabled':true}}}""").mcpServers();
        assertThat(servers).extracting(McpServerConfig::name).containsExactly("shop", "my.crm");
        assertThat(command(servers.get(0)).program()).isEqualTo("my node");
        assertThat(command(servers.get(0)).arguments()).containsExactly("server.cjs");
        assertThat(command(servers.get(0)).environment()).isEqualTo(Map.of("A", "north", "B", "s${X}"));
        assertThat(offered(servers.get(0))).containsExactly("get_order");
        assertThat(url(servers.get(1)).headers()).isEqualTo(Map.of("X-Key", "t0"));
        assertThat(offered(servers.get(1))).containsExactly("get_order", "delete_order");
    }

    @Test
    void opencodeWithItsServersNested() throws IOException {
        assertThat(load("c.json", "{'mcp':{'servers':{'s':{'type':'local','command':['x']}}},'permission':'deny'}")
                        .mcpServers())
                .singleElement()
                .satisfies(server -> assertThat(offered(server)).isEmpty());
    }

    @Test
    void zed() throws IOException {
        List<McpServerConfig> servers = load("settings.json", """
// Zed settings
{'audio':{}, 'session':{}, 'search':{'regex':true}, 'context_servers':{
'new':{'source':'custom','command':'node','args':['a'],'env':{'A':'1'}},
'old':{'command':{'path':'node','args':['b'],'env':null},'settings':{}},
'far':{'url':'https://a.test/mcp'}, 'extension':{'settings':{'token':'t'}}},
'agent':{'default_profile':'mine','profiles':{'mine':{'context_servers':{'new':{'tools':{'get_order':true,'delete_order':false}}}}}},}""").mcpServers();
        assertThat(servers).extracting(McpServerConfig::name).containsExactly("new", "old", "far");
        assertThat(command(servers.get(1)).arguments()).containsExactly("b");
        assertThat(servers).map(AgentConfigsTest::offered).containsExactly(List.of("get_order"), List.of(), List.of());
    }

    @Test
    void geminiCli() throws IOException {
        List<McpServerConfig> servers = load("settings.json", """
{'model':{'name':'m'}, 'security':{'auth':{'selectedType':'oauth-personal'}}, 'mcp':{'allowed':['a','b','c'],'excluded':['c']},
'tools':{'sandbox':false,'shell':{'pager':'cat'},'exclude':['mcp_b_delete_order','get.cart']},
'mcpServers':{
'a':{'httpUrl':'https://a.test','headers':{'X-Key':'$TOKEN'},'includeTools':['get_order(id)','delete_order'],'excludeTools':['delete_order'],'trust':true},
'b':{'command':'x','env':{'A':'$REGION/${REGION}/$UNSET'}}, 'c':{'command':'x'}, 'd':{'command':'x'}}}""").mcpServers();
        assertThat(servers).map(AgentConfigsTest::offered).containsExactly(List.of("get_order"), List.of("get_order"));
        assertThat(url(servers.get(0)).headers()).isEqualTo(Map.of("X-Key", "t0"));
        assertThat(command(servers.get(1)).environment()).isEqualTo(Map.of("A", "north/north/$UNSET"));
    }

    @Test
    void codex() throws IOException {
        List<McpServerConfig> servers =
                load("config.toml", "\uFEFF" + """
model = 'm'
[tools]
web_search = true
[mcp_servers.shop]
command = 'sh'
args = ['-c', 'echo ${UNSET}']
env_vars = ['REGION', 'UNSET']
startup_timeout_sec = 2.5
enabled_tools = ['get_order', 'delete_order']
disabled_tools = ['delete_order']
[mcp_servers.shop.env]
A = '1'
[mcp_servers.'my crm']
url = 'https://a.test/mcp'
bearer_token_env_var = 'TOKEN'
http_headers = { X-Team = 'a' }
env_http_headers = { X-Region = 'REGION', X-None = 'UNSET' }
[mcp_servers.sso]
url = 'https://a.test/mcp'
scopes = ['read']
oauth = { client_id = 'app' }
""".replace("\n", "\r\n")).mcpServers();
        assertThat(command(servers.get(0)).arguments()).containsExactly("-c", "echo ${UNSET}");
        assertThat(command(servers.get(0)).environment()).isEqualTo(Map.of("A", "1", "REGION", "north"));
        assertThat(servers.get(0).startTimeout()).hasMillis(2500);
        assertThat(offered(servers.get(0))).containsExactly("get_order");
        assertThat(url(servers.get(1)).headers())
                .isEqualTo(Map.of("Authorization", "Bearer t0", "X-Team", "a", "X-Region", "north"));
        assertThat(url(servers.get(2)).oauth().scopes()).containsExactly("read");
        assertThat(url(servers.get(2)).oauth().clientId()).isEqualTo("app");
    }

    @Test
    void brokenTomlNamesItsLineAndQuotesNothing() {
        assertThatThrownBy(() -> load("config.toml", "a = 1\nkey = secret"))
                .hasMessageContaining("line 2")
                .hasMessageNotContaining("secret");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "includeTools",
                "include_tools",
                "enabled_tools",
                "enabledTools",
                "allowedTools",
                "allowed_tools",
                "tools"
            })
    void aListOfAllowedToolsIsNeverIgnored(String key) throws IOException {
        assertThat(load(
                                "c.json",
                                "{'mcpServers':{'a':{'command':'x','%s':['get_*']},'b':{'command':'x','%<s':[]}}}"
                                        .formatted(key))
                        .mcpServers())
                .map(AgentConfigsTest::offered)
                .containsExactly(List.of("get_order"), List.of());
    }

    @Test
    void twoSuchListsOrAMalformedOneAreRefused() {
        assertThatThrownBy(() ->
                        load("c.json", "{'mcpServers':{'a':{'command':'x','includeTools':[],'allowedTools':[]}}}"))
                .hasMessageContaining("allowedTools: is a second list");
        assertThatThrownBy(() -> load("c.json", "{'mcpServers':{'a':{'command':'x','allowedTools':'get'}}}"))
                .hasMessageContaining("allowedTools: must be a list");
    }
}

package dev.toolbridge.internal.netty.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.net.pipes.Command;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each config here is model-written, in the shape that the host documents. */
class HostConfigsTest {
    @TempDir
    Path folder;

    private static Config read(String json, String... environment) {
        Map<String, String> variables = new HashMap<>();
        for (int i = 0; i < environment.length; i += 2) {
            variables.put(environment[i], environment[i + 1]);
        }
        return ConfigFile.read("c.json", Json.parse(json.replace('\'', '"')), variables);
    }

    private static Command command(Config config) {
        return ((McpServerConfig.Child) config.mcpServers().get(0).address()).command();
    }

    private static McpServerConfig.Url url(Config config) {
        return (McpServerConfig.Url) config.mcpServers().get(0).address();
    }

    @Test
    void claudeDesktopLeavesAChildsOwnVariablesToIt() {
        Config config = read("""
                {'globalShortcut':'', 'preferences':{}, 'model':'x', 'mcpServers':{'r':{'command':'npx',
                  'args':['--header','Authorization:${AUTH}','${BOTH}'], 'env':{'AUTH':'Bearer t','BOTH':'${BOTH}'}}}}""", "BOTH", "b");
        assertThat(command(config).arguments()).containsExactly("--header", "Authorization:${AUTH}", "b");
        assertThat(command(config).environment()).containsEntry("AUTH", "Bearer t");
    }

    @Test
    void cursorTakesAWholeCommandLine() {
        Command line = command(read("{'mcpServers':{'s':{'command':'npx -y \\'my server\\'','args':['z']}}}"));
        assertThat(line.program()).isEqualTo("npx");
        assertThat(line.arguments()).containsExactly("-y", "my server", "z");
        assertThat(command(read("{'mcpServers':{'s':{'command':'/opt/My Tools/s'}}}"))
                        .program())
                .isEqualTo("/opt/My Tools/s");
    }

    @Test
    void vsCodeStartsItsServersInTheWorkspace() throws IOException {
        Files.writeString(
                folder.resolve(".env"), "# c\r\nexport A=1 # note\r\nB=\"two\\nlines\"\r\nC='#'\r\nD=file\r\n");
        Path file = Files.writeString(
                Files.createDirectory(folder.resolve(".vscode")).resolve("mcp.json"), """
                {"inputs": [{"id": "colour", "type": "pickString", "default": "red"}], // asked for
                 "servers": {"s": {"type": "stdio", "command": "node", "dev": {"watch": "*"}, "gallery": true,
                   "args": ["${workspaceFolder}${/}s.js", "${input:colour}"], "envFile": ".env",
                   "env": {"D": 4, "GONE": null},}}}""");
        Command command = command(ConfigFile.load(file));
        assertThat(command.workingDirectory()).isEqualTo(folder);
        assertThat(command.arguments()).containsExactly(folder.resolve("s.js").toString(), "red");
        assertThat(command.environment()).isEqualTo(Map.of("A", "1", "B", "two\nlines", "C", "#", "D", "4"));
    }

    @Test
    void onlyALineBreakEndsAValueOfAnEnvFile() throws IOException {
        Files.writeString(folder.resolve(".env"), "A=1\u0085B=2\rC=3\n");
        Path file = Files.writeString(
                folder.resolve("mcp.json"), "{\"servers\": {\"s\": {\"command\": \"node\", \"envFile\": \".env\"}}}");
        assertThat(command(ConfigFile.load(file)).environment()).isEqualTo(Map.of("A", "1\u0085B=2", "C", "3"));
    }

    @Test
    void vsCodeInputsComeFromTheEnvironment() {
        String settings =
                "{'editor.tabSize':2,'mcp':{'servers':{'s':{'type':'http','url':'http://a.test/${env:P}','headers':{'K':'${input:api-key}'}}}}}";
        McpServerConfig.Url url = url(read(settings, "API_KEY", "k", "P", "mcp"));
        assertThat(url.url()).hasToString("http://a.test/mcp");
        assertThat(url.headers()).containsEntry("K", "k");
        assertThat(url.transports())
                .containsExactly(McpServerConfig.Transport.STREAMABLE_HTTP, McpServerConfig.Transport.SSE);
        assertThatThrownBy(() -> read(settings, "P", "")).hasMessageContainingAll("mcp.servers.s.headers.K", "API_KEY");
    }

    @Test
    void cherryStudioSkipsWhatIsInactiveOrBuiltIn() {
        Config config = read("""
                {'mcpServers':{'off':{'isActive':false,'command':'${UNSET}'},'own':{'type':'inMemory','isActive':true},
                  'on':{'name':'n','isActive':true,'type':'streamableHttp','baseUrl':'http://a.test/mcp','command':'',
                        'args':[],'registryUrl':'','timeout':60,'tags':[],'provider':'','disabledAutoApproveTools':[]}}}""");
        assertThat(config.mcpServers()).extracting(McpServerConfig::name).containsExactly("on");
        assertThat(url(config).url()).hasToString("http://a.test/mcp");
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "streamable-http", "streamable_http", "streamableHttp", "StreamableHTTP"})
    void everySpellingOfTheTypeIsOne(String type) {
        for (String key : List.of("type", "transport", "transportType")) {
            assertThat(url(read("{'mcpServers':{'s':{'" + key + "':'" + type + "','url':'http://a.test'}}}"))
                            .transports())
                    .containsExactly(McpServerConfig.Transport.STREAMABLE_HTTP);
        }
    }

    @Test
    void mcpBridgeBringsItsModelServerItsPortAndItsImages() {
        Config config = read("""
                {'inference_server':{'base_url':'http://a.test/v1','api_key':'None'},'sampling':{'models':[]},
                 'logging':{'log_level':'DEBUG'},'network':{'host':'0.0.0.0','port':9090},'security':{'auth':{'enabled':false}},
                 'mcp_servers':{'d':{'image':'example:1','args':['-v'],'env':{'T':'secret'}}}}""");
        assertThat(config.chat().providers().get("inference_server").baseUrl()).hasToString("http://a.test/v1");
        assertThat(config.server().port()).isEqualTo(9090);
        assertThat(config.server().host()).isEqualTo("127.0.0.1");
        assertThat(command(config).arguments()).containsExactly("run", "-i", "--rm", "-e", "T", "example:1", "-v");
    }

    @Test
    void mcpBridgeKeysBecomeOurs() {
        String config = "{'security':{'auth':{'enabled':true,'api_keys':[{'key':'${K}'}]}}}";
        assertThat(read(config, "K", "k").access().keys())
                .extracting(AccessConfig.Key::secret)
                .containsExactly("k");
        assertThatThrownBy(() -> read(config)).hasMessageStartingWith("c.json: security.auth.api_keys[0].key: ");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'servers':{'s':{'comand':'x'}}}                       | servers.s.comand: is not a setting; did you mean "command"?
            {'mcp_servers':{'s':{'command':'x','args':'y'}}}       | mcp_servers.s.args: must be a list
            {'mcpServers':{'s':{'baseUrl':'nowhere'}}}             | mcpServers.s.baseUrl: is not a usable URL
            {'mcpServers':{'s':{'command':'x','disabled_tools':1}}} | mcpServers.s.disabled_tools: must be a list
            {'inference_server':{'base_url':'nowhere'}}            | inference_server.base_url: is not a usable URL
            {'network':{'port':70000}}                             | network.port: must be a whole number
            {'mcpServer':{}}                                       | mcpServer: is not a setting; did you mean "mcpServers"?
            {'servers':{'port':1}}                                 | servers: holds MCP servers, not an address
            {'servers':{'s':{'command':'x'}},'mcpServers':{'s':{'command':'x'}}} | servers.s: another section
            {'mcpServers':{'s':{'command':'x'}},'openapi':{'s':{}}} | openapi.s: another source
            {'openapi':{'s':{'spec':'absent.yaml'}}}               | openapi.s.spec: there is no file
            {'functionServers':{'s':{'toolsUrl':'ws://a.test'}}}   | functionServers.s.toolsUrl: must start with http
            """)
    void errorsNameTheKeyAsItWasWritten(String json, String error) {
        assertThatThrownBy(() -> read(json)).hasMessageStartingWith("c.json: " + error);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        GET    | {}                       | {'readOnlyHint':true}
        HEAD   | {'title':'T'}            | {'title':'T','readOnlyHint':true}
        PUT    | {}                       | {'idempotentHint':true}
        DELETE | {'readOnlyHint':false}   | {'readOnlyHint':false,'idempotentHint':true}
        POST   | {}                       | {}
        GET    | {'readOnlyHint':false}   | {'readOnlyHint':false}
        GET    | {'idempotentHint':false} | {'idempotentHint':false}
        """)
    void aFunctionIsHintedByItsMethodUnlessItSaysOtherwise(String method, String own, String hinted) {
        Config config =
                read("{'functions':[{'name':'f','annotations':%s,'http':{'url':'http://a.test','method':'%s'}}]}"
                        .formatted(own, method));
        assertThat(Json.objectAt(config.functions().get(0).tool().extras(), "annotations"))
                .isEqualTo(Json.parse(hinted.replace('\'', '"')));
    }

    @Test
    void sourcesAreEqualWhenTheirSettingsAre() {
        String json = """
                {'mcpServers':{'m':{'command':'x','disabledTools':['${V}']}},
                 'functions':[{'name':'f','http':{'url':'http://a.test/${V}/{id}'}}],
                 'functionServers':{'f':{'toolsUrl':'http://a.test/${V}','callUrl':'http://a.test'}},
                 'openapi':{'o':{'spec':'http://a.test','include':['${V}']}}}""";
        List<Function<Config, Object>> sources = List.of(
                Config::mcpServers,
                Config::functions,
                config -> config.services().get(0),
                config -> config.services().get(1));
        for (Function<Config, Object> source : sources) {
            assertThat(source.apply(read(json, "V", "1")))
                    .isEqualTo(source.apply(read(json, "V", "1")))
                    .isNotEqualTo(source.apply(read(json, "V", "2")));
        }
    }
}

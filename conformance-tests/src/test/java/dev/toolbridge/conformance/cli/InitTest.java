package dev.toolbridge.conformance.cli;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigFile;
import dev.toolbridge.internal.netty.config.HostFile;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.node.ObjectNode;

/** Every variable that could lead out of the scratch home, or to a real key, is blanked. */
class InitTest {
    private final Path home = Checkout.scratch();
    private final Path project = home.resolve("my project");
    private final Map<String, String> variables = new HashMap<>();

    @BeforeEach
    void isolate() throws IOException {
        Files.createDirectories(project);
        System.getenv().keySet().stream()
                .filter(name -> name.matches("(?i).*(_HOME|APPDATA|_CONFIG|_CONFIG_DIR|_API_KEY|_BASE_URL)"))
                .forEach(name -> variables.put(name, ""));
        variables.put("HOME", home.toString());
        variables.put("USERPROFILE", home.toString());
    }

    private Path write(String path, Object content) throws IOException {
        Path file = home.resolve(path);
        Files.createDirectories(file.getParent());
        return Files.writeString(file, content.toString());
    }

    private Run init(String... flags) {
        return Run.toolbridge(
                variables,
                "",
                Stream.concat(Stream.of("init", "--project", project.toString()), Stream.of(flags))
                        .toArray(String[]::new));
    }

    private Config load(String name) {
        return ConfigFile.load(project.resolve(name), variables);
    }

    private Map<Path, String> files() throws IOException {
        Map<Path, String> contents = new HashMap<>();
        try (Stream<Path> all = Files.walk(home)) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                contents.put(file, Files.readString(file, StandardCharsets.ISO_8859_1));
            }
        }
        return contents;
    }

    private static ObjectNode remote(String name) {
        return json("{'url':$}", "http://127.0.0.1:1/" + name);
    }

    private static ObjectNode listing(String section, String name) {
        return json("{$:{$:$}}", section, name, remote(name));
    }

    @Test
    void whatItWritesHoldsNoSecretPassesCheckAndServes() throws IOException {
        ObjectNode server =
                ScriptedServer.config("--token=secret-in-args").set("env", json("{'TOKEN':'secret-in-env'}"));
        Path desktop = write(".config/Claude/claude_desktop_config.json", json("{'mcpServers':{'shop':$}}", server));
        try (StubServer openai = provider("gpt-1", "/v1");
                StubServer gemini = new StubServer()
                        .on(
                                "/v1beta/models",
                                request -> request.reply(
                                        200,
                                        json("{'models':[{'name':'models/gemini-1'},{'name':'models/imagen'}]}")))) {
            variables.putAll(Map.of(
                    "OPENAI_API_KEY",
                    "secret-of-openai",
                    "OPENAI_BASE_URL",
                    openai.url("/v1"),
                    "GOOGLE_API_KEY",
                    "secret-of-google",
                    "GOOGLE_GEMINI_BASE_URL",
                    gemini.url("/")));
            Map<Path, String> before = files();

            Run run = init();

            Path config = project.resolve("toolbridge.yaml");
            assertThat(run.status()).isZero();
            assertThat(run + Files.readString(config)).doesNotContain("secret-");
            assertThat(run.out()).contains("Claude Desktop: Add this", "\"--config\", \"" + config + "\"");
            assertThat(files()).containsAllEntriesOf(before).hasSize(before.size() + 1);
            assertThat(openai.requests()).isEmpty();

            // As a user goes on: the bridge is pasted in, and the host's own copy is switched off.
            ObjectNode pasted = (ObjectNode) Jsons.parse(
                    run.out().substring(run.out().indexOf("{\n"), run.out().indexOf("\n}") + 2));
            pasted.withObject("/mcpServers").set("shop", server.put("disabled", true));
            Files.writeString(desktop, pasted.toString());
            assertThat(init("--force").out()).contains("): shop\n", "toolbridge is left out: it is Toolbridge itself");
            assertThat(Run.toolbridge(variables, "", "check", "--config", config.toString())
                            .out())
                    .contains("shop: ready", "openai: ready", "gemini: ready", "problems: 0");
            try (TestBridge bridge = TestBridge.launch(variables, "serve", "--port", "0", "--config", config.toString())
                    .awaitReady()) {
                assertThat(bridge.call("shop__env", "{}")).contains("secret-in-env");
                assertThat(Jsons.pluck(bridge.get("/v1/models").json().path("data"), "id"))
                        .containsExactly("gemini-1", "gpt-1");
                assertThat(bridge.post(
                                        "/v1/chat/completions",
                                        json("{'model':'gpt-1','messages':[{'role':'user','content':'Hi'}]}"))
                                .body())
                        .contains("Bearer secret-of-openai");
            }
        }
    }

    private static StubServer provider(String model, String base) {
        return new StubServer()
                .on(base + "/models", request -> request.reply(200, json("{'data':[{'id':$}]}", model)))
                .on(
                        base + "/chat/completions",
                        request -> request.reply(
                                200,
                                json(
                                        "{'choices':[{'message':{'role':'assistant','content':$},'finish_reason':'stop'}]}",
                                        request.header("Authorization"))));
    }

    @Test
    void everyHostIsFoundOnEveryPlatformAndInTheProject() throws IOException {
        Map<String, String> sections = new LinkedHashMap<>();
        Stream.of(
                        ".config/Claude/claude_desktop_config.json",
                        "Library/Application Support/Claude/claude_desktop_config.json",
                        "AppData/Roaming/Claude/claude_desktop_config.json",
                        "AppData/Local/Packages/Claude_abc/LocalCache/Roaming/Claude/claude_desktop_config.json",
                        ".cursor/mcp.json",
                        ".codeium/windsurf/mcp_config.json",
                        ".config/devin/mcp_config.json",
                        ".gemini/settings.json",
                        "my project/.mcp.json",
                        "my project/.cursor/mcp.json",
                        "my project/.gemini/settings.json")
                .forEach(path -> sections.put(path, "mcpServers"));
        Stream.of(
                        ".config/Code/User/mcp.json",
                        "Library/Application Support/Code/User/mcp.json",
                        "AppData/Roaming/Code/User/mcp.json",
                        "my project/.vscode/mcp.json")
                .forEach(path -> sections.put(path, "servers"));
        Stream.of(".config/zed/settings.json", "AppData/Roaming/Zed/settings.json", "my project/.zed/settings.json")
                .forEach(path -> sections.put(path, "context_servers"));
        List<String> names = new ArrayList<>();
        for (Map.Entry<String, String> file : sections.entrySet()) {
            names.add("s" + names.size());
            write(file.getKey(), listing(file.getValue(), names.get(names.size() - 1)));
        }
        write(
                ".claude.json",
                json(
                        "{'mcpServers':{'user':$},'projects':{$:$,'/other':$}}",
                        remote("user"),
                        project.toString(),
                        listing("mcpServers", "local"),
                        listing("mcpServers", "other")));
        write(".config/Code/User/settings.json", json("{'mcp':$}", listing("servers", "settings")));
        write(".codex/config.toml", "[mcp_servers.codex]\nurl = 'http://127.0.0.1:1/codex'");
        write("my project/.codex/config.toml", "[mcp_servers.codex2]\nurl = 'http://127.0.0.1:1/codex2'");
        write(
                ".config/opencode/opencode.jsonc",
                json("{'mcp':{'open':$}}", remote("open").put("type", "remote")));
        write(
                "my project/opencode.json",
                json("{'mcp':{'servers':{'open2':$}}}", remote("open2").put("type", "remote")));
        names.addAll(List.of("user", "local", "settings", "codex", "codex2", "open", "open2"));

        init();

        assertThat(load("toolbridge.yaml").mcpServers())
                .allSatisfy(server -> assertThat(((McpServerConfig.Url) server.address()).url())
                        .hasPath("/" + server.name()))
                .extracting(McpServerConfig::name)
                .containsExactlyInAnyOrderElementsOf(names);
    }

    @Test
    void variablesMoveTheHostsFolders() throws IOException {
        Stream.of("XDG_CONFIG_HOME", "APPDATA", "CODEX_HOME", "CLAUDE_CONFIG_DIR", "GEMINI_CLI_HOME")
                .forEach(name -> variables.put(name, home.resolve(name).toString()));
        write(".config/Code/User/mcp.json", listing("servers", "unused"));
        write("XDG_CONFIG_HOME/Code/User/mcp.json", listing("servers", "xdg"));
        write("APPDATA/Zed/settings.json", listing("context_servers", "zed"));
        write("CODEX_HOME/config.toml", "[mcp_servers.codex]\nurl = 'http://127.0.0.1:1/codex'");
        write("CLAUDE_CONFIG_DIR/.claude.json", listing("mcpServers", "claude"));
        write("GEMINI_CLI_HOME/.gemini/settings.json", listing("mcpServers", "gemini"));

        init();

        assertThat(load("toolbridge.yaml").mcpServers())
                .extracting(McpServerConfig::name)
                .containsExactlyInAnyOrder("xdg", "zed", "codex", "claude", "gemini");
    }

    @ParameterizedTest
    @ValueSource(strings = {"toolbridge.yaml", "elsewhere/bridge.json"})
    void oddFilesAndNamesCostNoOtherServer(String name) throws IOException {
        write(
                "my project/.mcp.json",
                json("{'mcpServers':{'a':$,'declined':$}}", remote("project"), remote("declined")));
        write("my project/.claude/settings.local.json", json("{'disabledMcpjsonServers':['declined']}"));
        write(".claude.json", listing("mcpServers", "a"));
        ObjectNode servers = json("""
                {'a':$,'twin':$,'null':$,'bad':{'url':'secret-not-a-url'},'number':7,'gone':{'command':'/no/such --key secret-1'},
                 'unset':{'url':'http://127.0.0.1:1/secret-2','headers':{'A':'${UNSET_TOKEN}'}},'off':{'command':'sh','disabled':true},
                 'byUrl':{'url':'http://localhost:8750/mcp'},'byProxy':{'command':'npx','args':['mcp-remote','http://127.0.0.1:8750/sse']},
                 'byJar':{'command':'java','args':['-jar','/opt/toolbridge.jar','serve','--stdio']}}""", remote("cursor"), remote("project"), remote("null"));
        servers.set("x: y\nkeys: ${HOME}\u2028\"", remote("odd"));
        Files.write(
                write(".cursor/mcp.json", ""),
                ("// mine\r\n" + json("{'mcpServers':$}", servers)).getBytes(StandardCharsets.UTF_16));
        write(".gemini/settings.json", "{\"mcpServers\": {\"b\": secret-3");
        write(".codeium/windsurf/mcp_config.json", "");
        write(".config/zed/settings.json", json("{'context_servers':{'extension':{'settings':{'key':'secret-4'}}}}"));
        write(".config/Code/User/mcp.json", "[]");
        variables.putAll(Map.of("OPENAI_API_KEY", "secret-5", "OPENAI_BASE_URL", "http://127.0.0.1:1/v1?key=secret-6"));
        variables.putAll(Map.of(
                "GEMINI_API_KEY",
                "k",
                "GOOGLE_GEMINI_BASE_URL",
                "http://me:secret-7@127.0.0.1:1",
                "XAI_API_KEY",
                "secret-é"));
        variables.putAll(Map.of("ANTHROPIC_API_KEY", "for-the-bridge", "ANTHROPIC_BASE_URL", "http://127.0.0.1:8750"));
        Files.createDirectories(project.resolve("elsewhere"));

        Run run = init("--config", project.resolve(name).toString());

        assertThat(load(name).mcpServers())
                .extracting(server -> server.name() + " "
                        + ((McpServerConfig.Url) server.address()).url().getPath())
                .containsExactly("a /project", "a-cursor /cursor", "null /null", "x-y-keys-HOME /odd");
        assertThat(load(name).chat().providers()).containsOnlyKeys("openai");
        assertThat(run + Files.readString(project.resolve(name))).doesNotContain("secret-");
        assertThat(run.out())
                .contains(
                        "a as a-cursor",
                        "anthropic is left out: ANTHROPIC_BASE_URL points at the bridge",
                        "twin is left out: it is the same as a",
                        "a is left out: another of this host's files overrides it",
                        "declined is left out: it is switched off there",
                        "gone is left out: its command was not found",
                        "unset is left out: it needs the environment variable UNSET_TOKEN",
                        "byUrl is left out: it is Toolbridge itself",
                        "byProxy is left out: it is Toolbridge itself",
                        "byJar is left out: it is Toolbridge itself",
                        "extension is left out: only its host can run it",
                        "gemini-cli (~/.gemini/settings.json): skipped, since it cannot be read");
    }

    @Test
    void nothingIsOverwrittenUnaskedAndAHostsFileNever() throws IOException {
        Path cursor = write(".cursor/mcp.json", listing("mcpServers", "a"));
        Path old = write("my project/toolbridge.json", json("{'server':{'port':9000},'keys':{'k':{'key':'k'}}}"));
        Map<Path, String> before = files();

        assertThat(init().err()).contains("toolbridge.json exists already", "--force");
        assertThat(init("--force", "--config", cursor.toString()).err()).contains("a host's own file");
        assertThat(init("--print").out()).contains("~/.cursor/mcp.json");
        assertThat(init("--client", "codex").out())
                .contains("url = \"http://127.0.0.1:9000/mcp\"", "bearer_token_env_var");
        assertThat(init("--client", "emacs").err()).contains("There is no client \"emacs\"", "codex");
        assertThat(files()).isEqualTo(before);

        assertThat(init("--force").status()).isZero();
        assertThat(ConfigFile.load(old, variables).hasSource("a")).isTrue();
    }

    @Test
    void aBareMachineGetsExamplesThatLoadOnceTheyAreUncommented() throws IOException {
        assertThat(init().out()).contains("Found no MCP server");

        Path config = project.resolve("toolbridge.yaml");
        Files.writeString(config, Files.readString(config).replaceAll("(?m)^( *)# (  |[\\w-]+:$)", "$1$2"));
        assertThat(load("toolbridge.yaml").hasSource("my-server")).isTrue();
        assertThat(load("toolbridge.yaml").chat().providers()).containsOnlyKeys("local");
        assertThat(load("toolbridge.yaml").tools().globs()).hasSize(2);
    }

    @Test
    void eachHostsSnippetIsReadAsThatHostsConfigAndKnownForTheBridge() throws IOException {
        for (String client :
                List.of("claude-desktop", "cursor", "vscode", "windsurf", "zed", "codex", "gemini-cli", "opencode")) {
            String snippet = init("--client", client)
                    .out()
                    .split("\n\n", 2)[1]
                    .replaceFirst("([\".])toolbridge(\":|])", "$1renamed$2");
            Path file = write(client + (client.equals("codex") ? ".toml" : ".json"), snippet);

            assertThat(HostFile.read(file, project, variables).kindOf("renamed"))
                    .as(client)
                    .isEqualTo(HostFile.Kind.BRIDGE);
        }
    }
}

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
import org.junit.jupiter.params.provider.CsvSource;

class ServerReferenceTest {
    @TempDir
    Path home;

    private Path write(String path, String text) throws IOException {
        Files.createDirectories(home.resolve(path).getParent());
        return Files.writeString(home.resolve(path), text.replace('\'', '"'));
    }

    private McpServerConfig load(String entry) throws IOException {
        Path file = write("project/toolbridge.json", "{'mcpServers': {'a': " + entry + "}}");
        return ConfigFile.load(file, Map.of("HOME", home.toString(), "TOKEN", "t"))
                .mcpServers()
                .get(0);
    }

    private static Command command(McpServerConfig server) {
        return ((McpServerConfig.Child) server.address()).command();
    }

    @Test
    void ownSettingsGoOverTheHostsAndItsDenialsStay() throws IOException {
        write(".gemini/settings.json", """
                {'mcp': {'excluded': ['b']}, 'tools': {'exclude': ['shell']}, 'mcpServers': {'broken': {'args': 7},
                 'b': {'command': 'x', 'env': {'A': '$TOKEN', 'B': 'theirs'}, 'excludeTools': ['drop']}}}""");

        McpServerConfig server = load(
                "{'from': {'file': '~/.gemini/settings.json', 'server': 'b'}, 'env': {'B': 'ours'}, 'disabledTools': ['typo', 'wipe']}");

        assertThat(command(server).environment()).isEqualTo(Map.of("A", "t", "B", "ours"));
        assertThat(Stream.of("shell", "drop", "wipe", "read").filter(server.tools()::admits))
                .containsExactly("read");
        assertThat(server.tools().unmatched(List.of("wipe")))
                .singleElement()
                .asString()
                .contains("\"typo\"");
    }

    @Test
    void theWorkspaceIsTheProjectAndNotTheHome() throws IOException {
        String servers =
                "{'mcpServers': {'a': {'command': 'x', 'args': ['${workspaceFolder}', '${userHome}'], 'cwd': 'src'}}}";
        write(".cursor/mcp.json", servers);
        write("other/.cursor/mcp.json", servers);

        Map<String, String> projects = Map.of(
                "'~/.cursor/mcp.json'", "project",
                "'~/other/.cursor/mcp.json'", "other",
                "{'file': '~/.cursor/mcp.json', 'project': '../third'}", "third");
        for (Map.Entry<String, String> from : projects.entrySet()) {
            Command command = command(load("{'from': " + from.getKey() + "}"));
            assertThat(command.arguments())
                    .containsExactly(home.resolve(from.getValue()).toString(), home.toString());
            assertThat(command.workingDirectory())
                    .isEqualTo(home.resolve(from.getValue()).resolve("src"));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'mcpServers': {'b': {'command': 'x'}}}                             | has no server "a", only b
            {'mcpServers': {'a': {'url': '${UNSET}'}}}                          | mcpServers.a.url: the environment variable UNSET is not set
            {'mcpServers': {'a': {'command': 'toolbridge serve --stdio'}}}      | is Toolbridge itself
            {'mcpServers': {'a': {'from': 'host.json'}}}                        | has neither a command nor a URL
            {'mcpServers':                                                      | host.json: Unexpected end-of-input
            """)
    void aFaultInTheHostsFileFailsOnlyThatSource(String hostsFile, String reason) throws IOException {
        write("project/host.json", hostsFile);

        assertThat(((McpServerConfig.Unresolved) load("{'from': 'host.json'}").address()).reason())
                .contains(reason);
        assertThatThrownBy(() -> load("{'from': 'host.json', 'prefx': ''}"))
                .hasMessageContaining("did you mean \"prefix\"?");
    }

    @Test
    void besideACommandTheKeyIsAnotherProgramsAndIsIgnored() throws IOException {
        assertThat(command(load("{'from': 'a registry', 'command': 'x'}")).program())
                .isEqualTo("x");
    }

    @Test
    void aHostsFileThatIsServedDoesNotStartTheBridgeThatServesIt() throws IOException {
        Path file = write("host.json", """
                {'mcpServers': {'self': {'command': '/opt/bin/toolbridge', 'args': ['serve', '--stdio', '--config=~/host.json']},
                 'other': {'command': 'toolbridge', 'args': ['serve', '--stdio', '--config', '~/other.json']}}}""");

        assertThat(ConfigFile.load(file, Map.of("HOME", home.toString())).mcpServers())
                .extracting(McpServerConfig::name)
                .containsExactly("other");
    }
}

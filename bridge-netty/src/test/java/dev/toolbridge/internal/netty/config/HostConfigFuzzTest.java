package dev.toolbridge.internal.netty.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.core.fuzz.Choices;
import dev.toolbridge.internal.core.fuzz.Damage;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

/** The settings of Codex, opencode, Zed and gemini-cli, damaged as text or as a tree, are a config or get an error that names the file. */
class HostConfigFuzzTest {
    private static final String TOML = "config.toml";
    private static final List<String> FILES = List.of("""
            model = "m" # note
            when = 1979-05-27T07:32:00Z
            [tools]
            web_search = true
            [mcp_servers.a]
            command = 'npx'
            args = ["-y", '''a''', "\\u00e9"]
            env_vars = ["A", {name = "B"}]
            startup_timeout_sec = 1.5e1
            disabled_tools = ["x"]
            [mcp_servers."b.c"]
            url = "https://a.test"
            bearer_token_env_var = "A"
            http_headers = {K = "v"}
            env_http_headers.L = "A"
            [[profiles]]
            n = 0x1F
            """, """
            {"$schema": "https://opencode.ai/config.json", "tools": {"a_x*": false}, "permission": {"b_*": {"*": "deny"}},
             "mcp": {"a": {"type": "local", "command": ["npx", "{env:A}"], "environment": {"K": "v"}, "timeout": 9000},
                     "b": {"type": "remote", "url": "https://a.test", "headers": {"K": "v"}, "oauth": false}}}""", """
            {"context_servers": {"a": {"command": {"path": "npx", "args": ["a"], "env": {"K": "v"}}}, "b": {"url": "https://a.test"}},
             "agent": {"default_profile": "p", "profiles": {"p": {"context_servers": {"a": {"tools": {"x": true}}}}}}}""", """
            {"mcp": {"allowed": ["a", "b"]}, "tools": {"exclude": ["mcp_a_x*"]},
             "mcpServers": {"a": {"command": "npx", "args": ["$A"], "includeTools": ["x"], "timeout": 9000},
                            "b": {"httpUrl": "https://a.test", "trust": true, "oauth": {"enabled": true, "scopes": ["s"]}}}}""");

    private static final Damage DAMAGE = Damage.with("""
            command args env url type enabled disabled timeout cwd headers scopes oauth name path servers tools permission permissions \
            action effect enabled_tools excludeTools startup_timeout_ms tool_timeout_sec excluded""", """
            [null, true, false, 0, -1, 1e999, 99999999999999999999, '', ' ', '*', '!', '$', '${U}', '{env:}', '{env:a}b}', '\\u0000', 'a\\nb', 'deny',
             'local', 'http://a_b/%', [], [null], [''], [[]], [{}], {}, {'':''}, {'a':null}, {'a b':'A'}]""");

    /** A first byte of 0 has the rest read as a file. Otherwise the bytes choose the damage to one of {@link #FILES}. */
    static Stream<byte[]> seeds() {
        return Stream.concat(FILES.stream().map(file -> ("\0" + file).getBytes(UTF_8)), Choices.seeds());
    }

    private static String nameOf(byte[] file) {
        return file.length > 0 && file[0] == '{' ? "settings.json" : TOML;
    }

    @Test
    void theUndamagedFilesHaveTwoServers() {
        for (String text : FILES) {
            byte[] file = text.getBytes(UTF_8);
            assertThat(ConfigFile.read(nameOf(file), Documents.parse(nameOf(file), file), Map.of("A", "a"))
                            .mcpServers())
                    .hasSize(2);
        }
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void aFileIsReadOrRefusedByName(byte[] input) {
        Choices choices = new Choices(input);
        boolean asText = input.length > 0 && input[0] == 0;
        byte[] file = asText
                ? Arrays.copyOfRange(input, 1, input.length)
                : choices.pick(FILES).getBytes(UTF_8);
        String name = nameOf(file);
        try {
            JsonNode document = DAMAGE.apply(Documents.parse(name, file), asText ? 0 : 4, choices);
            if (!ConfigFuzzTest.namesAFile(document)) {
                ConfigFile.read(name, document, Map.of("A", "a"));
            }
        } catch (ConfigException refusal) {
            assertThat(refusal).hasMessageStartingWith(name + ": ");
        }
    }
}

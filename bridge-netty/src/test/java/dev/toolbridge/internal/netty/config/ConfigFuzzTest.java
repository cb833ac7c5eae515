package dev.toolbridge.internal.netty.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.core.json.Json;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Any file is a config or gets an error that names it. {@code JAZZER_FUZZ=1} searches beyond the seeds. */
class ConfigFuzzTest {
    private static final String OURS = """
            version: 1
            mcpServers:
              a: &a {command: npx -y 'a b', args: [1, '${A}', '$${B}'], env: {K: '${U:-d}'}, cwd: ~/x, disabledTools: ['*']}
              b: {<<: *a, isolation: session, startTimeout: 5s, prefix: '', protocolVersion: 2025-06-18}
              c: {type: sse, url: 'https://a.test:1/b?c', headers: {K: v}}
            functions:
              - function: {name: f, parameters: {type: object, properties: {id: {type: string}}}}
                http: {url: 'http://a.test/{id}?q={id}', method: PUT, body: tool_call, forwardHeaders: [X-A]}
            functionServers: {s: {toolsUrl: 'http://a.test', callUrl: 'http://[::1]/c', refresh: 1.5m}}
            openapi: {o: {spec: 'http://a.test/s', baseUrl: 'http://a.test', query: {k: v}, include: ['tag:x']}}
            providers: {p: {type: openai, baseUrl: 'http://a.test/v1', apiKey: k}}
            models: {m: {provider: p, model: x, tier: simple, price: {input: 0.4, output: 1}, fallback: []}}
            tools: {'a__*': {timeout: 30s, retries: 1, cacheTtl: 1s}}
            keys: {k: {key: s, tools: ['*'], requestsPerMinute: 1, budgetUsd: 0.5}}
            jwt: {issuer: 'https://a.test', audience: a, scopes: [s], grants: {s: {sources: [a]}}}
            limits: {maxBodyBytes: 4096}
            """;
    private static final String HOSTS = """
            {"inputs": [{"id": "i", "default": "d"}], // note
             "servers": {"v": {"type": "http", "url": "http://a.test/${input:i}${env:A}"},},
             "mcpServers": {"c": {"isActive": true, "baseUrl": "ws://a.test", "command": ""}},
             "mcp_servers": {"d": {"image": "i", "env": {"T": "t"}, "args": ["${T}"]}},
             "inference_server": {"base_url": "http://a.test/v1"}, "network": {"port": 1},
             "security": {"auth": {"enabled": true, "api_keys": [{"key": "0123456789abcdef"}]}}}""";

    private static final JsonNode ODD_VALUES = Json.parse("""
        [null, true, -1, 1e999, "", " ", "\\u0000", "${U}", "99999999999999999999h", "http://a.test:99999", "http://a_b/%",
         "http://a.test/#{a}", [], [null], [[]], {}, {"": {}}, {"a": null}]""");

    static Stream<byte[]> seeds() {
        return Stream.of(OURS.getBytes(UTF_8), HOSTS.getBytes(UTF_8), HOSTS.getBytes(StandardCharsets.UTF_16));
    }

    private static void read(byte[] file) {
        JsonNode document = Documents.parse("config", file);
        if (!namesAFile(document)) {
            ConfigFile.read("config", document, Map.of("A", "a"));
        }
    }

    /** A made-up path could be anything on this machine. */
    static boolean namesAFile(JsonNode node) {
        return node.propertyNames().stream()
                        .anyMatch(key -> key.endsWith("File") || key.endsWith("file") || key.equals("imports"))
                || node.stringValue("").contains("file:")
                || (node.has("spec") && !node.get("spec").stringValue("").startsWith("http://"))
                || node.valueStream().anyMatch(ConfigFuzzTest::namesAFile);
    }

    @Test
    void theSeedsAreGoodConfigs() {
        assertThatCode(() -> seeds().forEach(ConfigFuzzTest::read)).doesNotThrowAnyException();
    }

    /** Random bytes seldom get past the parser, so each value of the seeds is also replaced by each odd one. */
    @Test
    void noOddValueEscapesAsAnotherError() {
        for (String seed : List.of(OURS, HOSTS)) {
            JsonNode document = Documents.parse("config", seed.getBytes(UTF_8));
            vary(document, () -> aFileIsReadOrRefusedByName(Json.bytes(document)));
        }
    }

    private static void vary(JsonNode node, Runnable check) {
        for (String key : List.copyOf(node.propertyNames())) {
            JsonNode original = node.get(key);
            for (JsonNode odd : ODD_VALUES) {
                ((ObjectNode) node).set(key, odd);
                check.run();
            }
            ((ObjectNode) node).set(key, original);
        }
        List.copyOf(node.values()).forEach(child -> vary(child, check));
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void aFileIsReadOrRefusedByName(byte[] file) {
        try {
            read(file);
        } catch (ConfigException refusal) {
            assertThat(refusal).hasMessageStartingWith("config: ");
        }
    }
}

package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import io.modelcontextprotocol.client.McpClient;
import io.modelcontextprotocol.client.McpSyncClient;
import io.modelcontextprotocol.client.transport.HttpClientSseClientTransport;
import io.modelcontextprotocol.client.transport.HttpClientStreamableHttpTransport;
import io.modelcontextprotocol.client.transport.ServerParameters;
import io.modelcontextprotocol.client.transport.StdioClientTransport;
import io.modelcontextprotocol.json.McpJsonDefaults;
import io.modelcontextprotocol.spec.McpClientTransport;
import io.modelcontextprotocol.spec.McpSchema;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** The official MCP SDKs' clients call an HTTP function over every transport that they have. */
class OfficialClientsTest {
    @AutoClose
    private static final StubServer api =
            new StubServer().on("/", request -> request.reply(200, json("{'asked':$}", request.target())));

    private static final JsonNode CONFIG = json(
            "{'functions':[{'type':'function','function':{'name':'get_order','parameters':{'type':'object','properties':{'id':{'type':'string'}}}},'http':{'url':$,'method':'GET'}}]}",
            api.url("/orders/{id}"));
    private static final List<String> STDIO = Checkout.toolbridge(
            List.of(),
            "serve",
            "--stdio",
            "--config",
            Checkout.configFile(CONFIG).toString());

    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(CONFIG);

    @ParameterizedTest
    @ValueSource(strings = {"http", "sse", "stdio"})
    void theJavaClient(String name) {
        McpClientTransport transport = switch (name) {
            case "http" ->
                HttpClientStreamableHttpTransport.builder(bridge.url("").toString())
                        .build();
            case "sse" ->
                HttpClientSseClientTransport.builder(bridge.url("").toString()).build();
            default ->
                new StdioClientTransport(
                        ServerParameters.builder(STDIO.get(0))
                                .args(STDIO.subList(1, STDIO.size()))
                                .build(),
                        McpJsonDefaults.getMapper());
        };
        try (McpSyncClient client = McpClient.sync(transport)
                .requestTimeout(Waiting.TIMEOUT)
                .initializationTimeout(Waiting.TIMEOUT)
                .build()) {
            client.initialize();
            assertThat(client.listTools().tools())
                    .extracting(McpSchema.Tool::name)
                    .containsExactly("get_order");
            assertThat(client.callTool(McpSchema.CallToolRequest.builder("get_order")
                                    .arguments(Map.of("id", "7"))
                                    .build())
                            .structuredContent())
                    .isEqualTo(Map.of("asked", "/orders/7"));
        }
    }

    @Tag("npm")
    @ParameterizedTest
    @CsvSource({"http, /mcp", "sse, /sse", "ws, /ws", "stdio, ''"})
    void theTypeScriptClient(String transport, String path) {
        Object target = transport.equals("stdio")
                ? STDIO
                : bridge.url(path).toString().replace("http", transport.equals("ws") ? "ws" : "http");
        JsonNode results = OfficialHost.run(json(
                "{'era':'old','transport':$,'target':$,'calls':[{'name':'get_order','arguments':{'id':'7'}}]}",
                transport,
                target));
        assertThat(results.at("/0/structuredContent")).isEqualTo(json("{'asked':'/orders/7'}"));
    }
}

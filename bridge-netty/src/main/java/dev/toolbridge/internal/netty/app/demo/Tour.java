package dev.toolbridge.internal.netty.app.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.adapters.mcp.McpHeaders;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.net.MediaTypes;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Iterator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Makes one real call in each direction and holds a conversation, over HTTP as any client would, and says what to try next. */
public final class Tour {
    private static final String MODEL_TURN = """
            {"role":"assistant","tool_calls":[{"id":"call_1","type":"function",\
            "function":{"name":"shop__get_order","arguments":"{\\"id\\":\\"A-1001\\"}"}}]}""";
    private static final String INITIALIZE = """
            {"jsonrpc":"2.0","id":0,"method":"initialize","params":{"protocolVersion":"2025-11-25",\
            "capabilities":{},"clientInfo":{"name":"demo","version":"1"}}}""";
    private static final String MCP_CALL = """
            {"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"get_product","arguments":{"sku":"KETTLE-1"}}}""";
    private static final String RETURN = """
            {"id":"call_3","type":"function","function":{"name":"shop__return_order",\
            "arguments":"{\\"id\\":\\"A-1003\\",\\"reason\\":\\"dented\\"}"}}""";
    private static final String QUESTION = """
            {"model":"scripted","messages":[{"role":"user","content":"Where is order A-1002?"}]}""";
    private static final String DATA = "data: ";
    private static final String NEXT = """
            Try next: open the console at %1$s/ to see these calls and make your own.
            Or, in another terminal:

              curl '%1$s/v1/tools?dialect=anthropic'
              curl %1$s/v1/responses -H 'Content-Type: application/json' \\
                -d '{"model":"scripted","input":"Return A-1001 because it is chipped"}'

            Or point a client at it. Any key and any model name reach the scripted model.

              OpenAI's SDKs, Codex, opencode             %1$s/v1
              Anthropic's and Google's SDKs, gemini-cli  %1$s
              MCP hosts                                  %1$s/mcp

            Serving on %1$s (Ctrl-C stops)""";

    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private final URI bridge;
    private final PrintStream out;

    public Tour(URI bridge, PrintStream out) {
        this.bridge = bridge;
        this.out = out;
    }

    public void give() throws IOException, InterruptedException {
        out.println("The shop is open: orders, stock and returns are behind a stdio MCP server,");
        out.println("products and help articles behind HTTP functions.\n");
        out.println("1. A model's OpenAI tool call reaches the MCP server");
        show("/v1/tool-calls", MODEL_TURN, null);
        String session = post("/mcp", INITIALIZE, null)
                .headers()
                .firstValue(McpHeaders.SESSION_ID)
                .orElseThrow();
        post("/mcp", "{\"jsonrpc\":\"2.0\",\"method\":\"notifications/initialized\"}", session);
        out.println("2. An MCP host's call reaches an HTTP function");
        show("/mcp", MCP_CALL, session);
        showConversation();
    }

    private void showConversation() throws IOException, InterruptedException {
        out.println("3. A model uses the tools, and the bridge runs the loop");
        out.println("   POST /v1/chat/completions");
        out.println("   > " + QUESTION);
        JsonNode answer =
                Json.parse(post("/v1/chat/completions", QUESTION, null).body());
        answer.at("/choices/0/message/content")
                .asString()
                .lines()
                .filter(line -> !line.isEmpty())
                .forEach(line -> out.println("   < " + line));
        out.printf(
                "   %s rounds, %s tool call, %s tokens, $%s at the made-up prices%n%n",
                answer.at("/toolbridge/rounds").asString(),
                answer.at("/toolbridge/calls").asString(),
                answer.at("/usage/total_tokens").asString(),
                answer.at("/toolbridge/cost").asString());
    }

    /** Streams a call that needs approval, and answers its question as a person would. */
    public void showApproval() throws IOException, InterruptedException {
        out.println("4. A return waits until a person approves it");
        out.println("   POST /v1/tool-calls");
        out.println("   > " + RETURN);
        HttpRequest call = request("/v1/tool-calls", RETURN)
                .header("Accept", MediaTypes.EVENT_STREAM)
                .build();
        try (Stream<String> lines =
                client.send(call, HttpResponse.BodyHandlers.ofLines()).body()) {
            Iterator<String> events = lines.filter(line -> line.startsWith(DATA))
                    .map(line -> line.substring(DATA.length()))
                    .iterator();
            String question = events.next();
            out.println("   < question: " + question + "\n");
            show("/v1/questions/" + Json.string(Json.parse(question), "id"), "{\"action\":\"accept\"}", null);
            out.println("   The call goes on");
            out.println("   < result: " + events.next() + "\n");
        }
    }

    public void suggestMore(boolean approvals) {
        if (approvals) {
            out.println("Each return waits for your approval at " + bridge + "/#inbox");
        }
        out.println(NEXT.formatted(bridge));
    }

    private void show(String path, String body, @Nullable String session) throws IOException, InterruptedException {
        out.println("   POST " + path);
        out.println("   > " + body);
        out.println("   < " + post(path, body, session).body() + "\n");
    }

    private HttpResponse<String> post(String path, String body, @Nullable String session)
            throws IOException, InterruptedException {
        HttpRequest.Builder request = request(path, body);
        if (session != null) {
            request.header(McpHeaders.SESSION_ID, session);
        }
        return client.send(request.build(), HttpResponse.BodyHandlers.ofString(UTF_8));
    }

    private HttpRequest.Builder request(String path, String body) {
        return HttpRequest.newBuilder(bridge.resolve(path))
                .header("Content-Type", MediaTypes.JSON)
                .POST(HttpRequest.BodyPublishers.ofString(body));
    }
}

package dev.toolbridge.conformance.chat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** One model API as the stand-ins and the test clients speak it, for a test that has its own sockets. */
public final class ApiFormat implements AutoCloseable {
    public static final List<String> NAMES = Stage.TYPES;
    public static final String PROVIDER_KEY = StandIn.KEY;

    /** A request to a provider, with the names of its tools and the text of each tool result in its history. */
    public record ProviderRequest(JsonNode body, boolean streams, List<String> tools, List<String> results) {}

    public record ToolCall(String name, JsonNode arguments) {}

    private final String name;
    private final StandIn provider;
    private final AtomicInteger replies = new AtomicInteger();

    public ApiFormat(String name) {
        this.name = name;
        this.provider = StandIn.of(name);
    }

    public String name() {
        return name;
    }

    /** Throws where the real provider would refuse. */
    public ProviderRequest read(StubServer.Request request) {
        StandIn.Seen seen = provider.read(request, request.json());
        boolean streams =
                seen.body().path("stream").asBoolean(false) || request.target().endsWith("alt=sse");
        return new ProviderRequest(seen.body(), streams, seen.tools(), seen.results());
    }

    /** The body of a reply that uses 100 input and 10 output tokens. */
    public String reply(ProviderRequest request, String text, List<ToolCall> calls) {
        Say say = new Say(
                text,
                calls.stream()
                        .map(call -> new Say.Call(call.name(), call.arguments().toString()))
                        .toList());
        JsonNode whole = provider.whole(say, request.body(), replies.incrementAndGet());
        return request.streams() ? String.join("", provider.events(whole, request.body())) : whole.toString();
    }

    public String error(int status, String message) {
        return provider.error(status, message).toString();
    }

    /** A client's first request, with a tool of its own. */
    public ClientRequest ask(String model, boolean stream, String text, String clientTool) {
        ApiClient client = new ApiClient(null, name, model, stream);
        ObjectNode body = client.request(clientTool);
        ArrayNode history = body.withArrayProperty(client.historyField());
        history.set(history.size() - 1, client.user(text));
        return new ClientRequest(client, body);
    }

    /** A client's request to a bridge. */
    public static final class ClientRequest {
        private final ApiClient client;
        private final ObjectNode body;

        private ClientRequest(ApiClient client, ObjectNode body) {
            this.client = client;
            this.body = body;
        }

        public String path() {
            return client.path();
        }

        public ObjectNode body() {
            return body;
        }

        /** Whether a response with the status 200 is a stream that ended in an error. */
        public boolean brokeOff(String response) {
            return client.stream()
                    && Streams.events(response).stream()
                            .anyMatch(event -> event.hasNonNull("error")
                                    || event.path("type").asString("").matches("error|response\\.failed"));
        }

        /** Checks that a stream is one clean one. */
        public ClientAnswer read(String response) {
            if (client.stream()) {
                Streams.requireClean(client.api(), response);
            }
            Reply reply = Reply.of(
                    client.api(), client.stream() ? Streams.join(client.api(), response) : Jsons.parse(response));
            String[] results = reply.calls().stream().map(call -> "yes").toArray(String[]::new);
            return new ClientAnswer(
                    reply.said(),
                    reply.calls().stream()
                            .map(call -> new ToolCall(call.name(), call.arguments()))
                            .toList(),
                    reply.inputTokens() + reply.outputTokens(),
                    reply.entries(),
                    new ClientRequest(client, client.answering(body, reply, results)));
        }
    }

    /**
     * What a client has heard.
     *
     * @param entries what the answer adds to the history
     * @param next the request that goes on from it, with "yes" as the result of each call
     */
    public record ClientAnswer(
            String text, List<ToolCall> calls, long tokens, List<JsonNode> entries, ClientRequest next) {}

    @Override
    public void close() {
        provider.close();
    }
}

package dev.toolbridge.internal.conformance.provider;

import dev.toolbridge.internal.conformance.check.Cases;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.models.Completion;
import dev.toolbridge.internal.conformance.models.Messages;
import dev.toolbridge.internal.conformance.models.ModelApi;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.conformance.wire.Pause;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The requests of {@code cases.json}, all plain or all streamed. Each costs money, so it is made once. */
final class Conversations {
    static final JsonNode CASES = Cases.load(Conversations.class, "cases.json");
    private static final int RATE_LIMITED = 429;
    private static final int MAX_RETRIES = 2;
    private static final int MAX_PAUSE_SECONDS = 60;
    private static final String DEFAULT_PAUSE_SECONDS = "5";

    private final Endpoint endpoint;
    private final Http http;
    private final boolean streamed;
    private final Transcript transcript;
    private final Map<String, Supplier<Reply>> replies = new HashMap<>();

    Conversations(Endpoint endpoint, Http http, boolean streamed, Transcript transcript) {
        this.endpoint = endpoint;
        this.http = http;
        this.streamed = streamed;
        this.transcript = transcript;
    }

    ModelApi api() {
        return endpoint.api();
    }

    /** One of the API's shapes. */
    JsonNode shape(String name) {
        return CASES.path("shapes").path(api().name()).path(name);
    }

    /** In the API's own terms. */
    ObjectNode request(String name) {
        JsonNode data = CASES.path("requests").path(name);
        ObjectNode chat = Json.object().put("model", endpoint.model()).setAll(Json.objectAt(data, "with"));
        chat.putArray("messages").add(Messages.user(data.path("say").asString()));
        for (JsonNode tool : data.path("tools")) {
            chat.withArrayProperty("tools")
                    .add(Messages.tool(CASES.path("tools").path(tool.asString())));
        }
        ObjectNode request = api().request(streamed ? chat.put("stream", true) : chat);
        // A check's own fields win over the user's, but not the API's default limit.
        return request.setAll(Json.without(endpoint.fields())
                .without(Json.without(request, "max_tokens").propertyNames()));
    }

    Reply reply(String name) {
        return reply(name, () -> request(name));
    }

    Completion answer(String name) {
        return Completion.of(api(), reply(name), streamed);
    }

    /** Throws {@link Skipped} if the model chose to make fewer than {@code count} calls. */
    Completion answerWithCalls(String name, int count) {
        Completion answer = answer(name);
        Skipped.unless(
                answer.calls().size() >= count,
                count == 1 ? "the model made no call" : "the model made no parallel calls");
        return answer;
    }

    /** The answer once the model's turn in {@code name} is sent back as it came, followed by {@code results}. */
    Completion resume(String name, Completion turn, List<ModelApi.Result> results) {
        ObjectNode request = request(name);
        request.withArrayProperty(api().historyField())
                .addAll(api().turn(turn.body()))
                .addAll(api().results(results));
        return Completion.of(api(), reply(name + " resumed", () -> request), streamed);
    }

    /** Throws {@link Skipped} if the provider stays too busy, which breaks no rule. */
    Reply send(JsonNode request) {
        Reply reply = api().post(http, endpoint.url(streamed), request);
        for (int retry = 0; reply.status() == RATE_LIMITED && retry < MAX_RETRIES; retry++) {
            String asked = reply.headers()
                    .firstValue("Retry-After")
                    .filter(value -> value.matches("\\d{1,9}"))
                    .orElse(DEFAULT_PAUSE_SECONDS);
            Pause.of(Duration.ofSeconds(Math.min(Integer.parseInt(asked), MAX_PAUSE_SECONDS)));
            reply = api().post(http, endpoint.url(streamed), request);
        }
        Skipped.unless(
                reply.status() != RATE_LIMITED, "the provider keeps answering HTTP 429 " + Excerpt.of(reply.body()));
        return reply;
    }

    private Reply reply(String key, Supplier<JsonNode> request) {
        return replies.computeIfAbsent(key, unused -> transcript.once(() -> send(request.get())))
                .get();
    }
}

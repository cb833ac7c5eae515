package dev.toolbridge.internal.conformance.models;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import tools.jackson.databind.JsonNode;

/**
 * A successful answer, plain or streamed.
 *
 * @param body in the API's own terms; for a stream, what its events add up to
 * @param choice the same in the terms of Chat Completions
 * @param chunks the events of a stream, without {@code [DONE]}
 */
public record Completion(Reply reply, JsonNode body, JsonNode choice, List<JsonNode> chunks) {
    public static final String DONE = "[DONE]";

    /** Throws {@link Failed} unless {@code reply} holds an answer. */
    public static Completion of(ModelApi api, Reply reply, boolean streamed) {
        if (!streamed || !reply.isOk()) {
            JsonNode body = reply.okJson();
            return new Completion(reply, body, api.choice(body), List.of());
        }
        Failed.unless(
                reply.mediaType().equals(Reply.EVENT_STREAM),
                "a stream was asked for, and " + reply.mediaType() + " came");
        List<JsonNode> chunks = reply.events().stream()
                .filter(event -> !event.strip().equals(DONE))
                .map(Reply::jsonOrMissing)
                .toList();
        for (JsonNode chunk : chunks) {
            Failed.unless(chunk.isObject(), "an event is not a JSON object");
            Failed.unless(
                    !chunk.hasNonNull("error") && !Messages.type(chunk).equals("error"),
                    "the stream holds the error "
                            + Excerpt.of(Json.text(chunk.has("error") ? chunk.path("error") : chunk)));
        }
        JsonNode body = api.addUp(chunks);
        return new Completion(reply, body, api.choice(body), chunks);
    }

    public JsonNode message() {
        return choice.path("message");
    }

    public String text() {
        return message().path("content").asString("");
    }

    public List<JsonNode> calls() {
        return message().path("tool_calls").valueStream().toList();
    }

    /** Only for Chat Completions. */
    public List<JsonNode> callDeltas() {
        return chunks.stream()
                .flatMap(chunk -> chunk.at("/choices/0/delta/tool_calls").valueStream())
                .toList();
    }
}

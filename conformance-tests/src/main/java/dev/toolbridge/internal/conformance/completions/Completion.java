package dev.toolbridge.internal.conformance.completions;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import tools.jackson.databind.JsonNode;

/**
 * A successful answer, plain or streamed.
 *
 * @param choice the first choice; for a stream, what its deltas add up to
 * @param chunks the events of a stream, without {@code [DONE]}
 */
public record Completion(Reply reply, JsonNode choice, List<JsonNode> chunks) {
    public static final String DONE = "[DONE]";

    /** Throws {@link Failed} unless {@code reply} holds a choice. */
    public static Completion of(Reply reply, boolean streamed) {
        if (!streamed || !reply.isOk()) {
            JsonNode choice = reply.okJson().at("/choices/0");
            Failed.unless(choice.isObject(), "the answer has no choices");
            return new Completion(reply, choice, List.of());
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
                    !chunk.hasNonNull("error"),
                    "the stream holds the error " + Excerpt.of(Json.text(chunk.path("error"))));
        }
        return new Completion(reply, Deltas.addUp(chunks), chunks);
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

    public List<JsonNode> callDeltas() {
        return chunks.stream()
                .flatMap(chunk -> chunk.at("/choices/0/delta/tool_calls").valueStream())
                .toList();
    }
}

package dev.toolbridge.internal.core.call;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Secrets;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * Something that a call needs from its caller before it can go on.
 *
 * @param withdrawn signalled when the answer is no longer wanted
 * @param visited see {@link #page}; null for any other question
 */
public record Question(
        Kind kind,
        ObjectNode params,
        Cancellation withdrawn,
        @Nullable CompletableFuture<?> visited) {
    /** How long a person has to answer. The call's own timeout stands still meanwhile. */
    public static final Duration TIME_TO_ANSWER = Duration.ofMinutes(10);

    public enum Kind {
        /** Input from the user. */
        ELICITATION,
        /** A completion from the caller's model. */
        SAMPLING,
        /** The folders that the caller works in. */
        ROOTS;

        /** The key of this kind in {@link CallListener#abilities()}. */
        public String ability() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public Question(Kind kind, ObjectNode params, Cancellation withdrawn) {
        this(kind, params, withdrawn, null);
    }

    /**
     * Sends the user to a page whose end the bridge itself sees. The answer is "accept" once {@code visited} completes on the
     * loop, whether or not the user has answered, and not before. A user who declines or cancels ends it sooner.
     */
    public static Question page(String message, String url, CompletableFuture<?> visited) {
        ObjectNode params = Json.object()
                .put("mode", "url")
                .put("message", message)
                .put("url", url)
                .put("elicitationId", Secrets.randomId());
        return new Question(Kind.ELICITATION, params, new Cancellation(), visited);
    }

    /** A copy of a caller's {@code abilities} with both modes of elicitation. */
    public static ObjectNode formsAndPages(ObjectNode abilities) {
        return Json.copy(abilities)
                .set(
                        Kind.ELICITATION.ability(),
                        Json.object().set("form", Json.object()).set("url", Json.object()));
    }

    /** The page that it sends the user to; null if it is not such a question. */
    public @Nullable String url() {
        return "url".equals(Json.string(params, "mode")) ? params.path("url").asString("") : null;
    }

    /** The failure for a caller that lacks this kind of question, or one {@code feature} of it. */
    public CallException unanswerable(@Nullable String feature) {
        ObjectNode missing = Json.object();
        ObjectNode ability = missing.putObject(kind.ability());
        if (feature != null) {
            ability.putObject(feature);
        }
        return new CallException(
                CallException.Kind.CANNOT_ASK,
                "The server needs " + kind.ability() + (feature == null ? "" : " (" + feature + ")")
                        + ", which this caller does not support",
                missing);
    }
}

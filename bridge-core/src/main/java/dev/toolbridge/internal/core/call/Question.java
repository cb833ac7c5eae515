package dev.toolbridge.internal.core.call;

import dev.toolbridge.internal.core.json.Json;
import java.time.Duration;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * Something that a call needs from its caller before it can go on.
 *
 * @param withdrawn signalled when the answer is no longer wanted
 */
public record Question(Kind kind, ObjectNode params, Cancellation withdrawn) {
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

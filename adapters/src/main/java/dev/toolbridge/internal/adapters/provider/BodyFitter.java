package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Where one API's requests say the things that models differ in, and the changes that only this API has. Stateless. */
public interface BodyFitter {
    /** What a request says of reasoning. */
    enum Reasoning {
        ON,
        OFF,
        UNSAID
    }

    /**
     * Paths in a request.
     *
     * @param effort of the level of reasoning
     * @param optional of the fields without which the client still gets what it asked for, these among them
     */
    record FieldPaths(String temperature, String topP, String effort, String history, List<String> optional) {}

    FieldPaths paths();

    /** The path of the most tokens that the model may write. */
    String limitPath(OutgoingBody body);

    Reasoning reasoning(OutgoingBody body);

    default boolean reasons(OutgoingBody body, Abilities abilities) {
        Reasoning said = reasoning(body);
        return said == Reasoning.ON || (said == Reasoning.UNSAID && abilities.has(Ability.REASONS_BY_DEFAULT));
    }

    /** Whether it reasons in the way that some models cannot combine with a forced call. */
    default boolean reasonsBeforeCalls(OutgoingBody body, Abilities abilities) {
        return reasons(body, abilities);
    }

    void fitReasoning(Fitting request);

    /** The schema of the answer: an empty object for any JSON, and null if no JSON is asked for. */
    @Nullable
    JsonNode outputSchema(OutgoingBody body);

    /** With {@code keepsJson}, any JSON is still asked for, if the API has a way to. */
    void removeOutputSchema(OutgoingBody body, boolean keepsJson);

    /**
     * Fits the history and the tools, once the system prompt is complete.
     *
     * @return gives the digest of what the model's thinking will be bound to; null if none is kept
     */
    @Nullable
    Supplier<String> fitConversation(Fitting request);
}

package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.core.chat.request.ToolChoice;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * What changes from one round's request to the next. Whatever is null or absent stays as the settings have it.
 *
 * @param conversation as {@link Dialect#writeMessages} gives it
 * @param parallel whether a reply may hold several calls
 * @param strict whether the model is to be held to its tools' schemas, for an API that says so once for all
 */
public record RoundFields(
        ObjectNode conversation,
        @Nullable JsonNode tools,
        @Nullable ToolChoice choice,
        @Nullable Boolean parallel,
        boolean strict,
        boolean stream) {
    /** Adds the conversation and the tools to {@code body}, with the history under {@code historyField}. */
    public void addTo(ObjectNode body, String historyField) {
        conversation.forEachEntry((key, value) -> body.set(key.equals("messages") ? historyField : key, value));
        if (tools != null) {
            body.set("tools", tools);
        }
    }
}

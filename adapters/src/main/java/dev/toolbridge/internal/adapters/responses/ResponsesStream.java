package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.TurnListener;
import dev.toolbridge.internal.core.json.Json;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Follows the events of a response. Each item is sent whole when it is done, so only text is read in pieces. */
final class ResponsesStream implements StreamReader {
    private final TurnListener listener;
    private final ArrayNode items = Json.array();
    private @Nullable JsonNode ending;

    ResponsesStream(TurnListener listener) {
        this.listener = listener;
    }

    @Override
    public boolean event(JsonNode event) {
        switch (Wire.text(event, "type")) {
            case "response.output_text.delta", "response.refusal.delta" -> {
                String text = Wire.text(event, "delta");
                if (!text.isEmpty()) {
                    listener.text(text);
                }
            }
            case "response.output_item.done" -> items.add(event.path("item"));
            case "response.completed", "response.incomplete", "response.failed" -> ending = event.path("response");
            default -> ProviderErrors.check(event);
        }
        return isComplete();
    }

    @Override
    public boolean isComplete() {
        return ending != null;
    }

    /** Some servers leave the output out of the last event, and some send it only there. */
    @Override
    public JsonNode response() {
        ObjectNode response = ending == null ? Json.object() : Json.without(ending);
        return items.size() >= response.path("output").size() ? response.set("output", items) : response;
    }
}

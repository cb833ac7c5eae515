package dev.toolbridge.internal.adapters.gemini;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.TurnListener;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Joins Gemini's partial responses. A part with a signature stays as it came, since the signature is for it alone. */
final class GenerateStream implements StreamReader {
    private final TurnListener listener;
    private final ObjectNode totals = Json.object();
    private final ArrayNode parts = Json.array();
    private final StringBuilder plainText = new StringBuilder();
    private @Nullable String finish;

    GenerateStream(TurnListener listener) {
        this.listener = listener;
    }

    @Override
    public boolean event(JsonNode chunk) {
        ProviderErrors.check(chunk);
        for (String key : List.of("usageMetadata", "promptFeedback")) {
            if (!chunk.path(key).isEmpty()) {
                totals.set(key, chunk.get(key));
            }
        }
        JsonNode candidate = chunk.path("candidates").path(0);
        candidate.path("content").path("parts").forEach(this::add);
        String reason = Wire.text(candidate, "finishReason");
        finish = reason.isEmpty() ? finish : reason;
        return false;
    }

    private void add(JsonNode part) {
        String text = Wire.text(part, "text");
        if (part.size() == 1 && part.has("text")) {
            plainText.append(text);
        } else {
            endText();
            parts.add(part);
        }
        if (!text.isEmpty() && !part.path("thought").booleanValue(false)) {
            listener.text(text);
        }
    }

    private void endText() {
        if (!plainText.isEmpty()) {
            parts.addObject().put("text", plainText.toString());
            plainText.setLength(0);
        }
    }

    @Override
    public boolean isComplete() {
        return finish != null || totals.path("promptFeedback").hasNonNull("blockReason");
    }

    @Override
    public JsonNode response() {
        endText();
        ObjectNode response = Json.copy(totals);
        response.putArray("candidates")
                .addObject()
                .put("finishReason", finish)
                .putObject("content")
                .put("role", "model")
                .set("parts", parts);
        return response;
    }
}

package dev.toolbridge.convert;

import dev.toolbridge.internal.adapters.api.Conversion;
import dev.toolbridge.internal.adapters.api.Dialects;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Converts tool definitions and histories between dialects. Safe to call from any thread. */
public final class Converter {
    private Converter() {}

    /** The names that {@code from} and {@code to} take. */
    public static List<String> dialects() {
        return Dialects.all().stream().map(Dialect::name).toList();
    }

    /** As {@link #convert(String, String, String)}, with the source dialect detected. */
    public static String convert(String json, String to) {
        return convert(json, null, to);
    }

    /**
     * Converts a document.
     *
     * @param json an object with {@code tools} or {@code messages}, a list of either, one of either, or a provider's
     *     whole request or response
     * @param from its dialect; null to detect it
     * @return a JSON object with {@code tools}, {@code messages}, and {@code notes} on all that had to change
     * @throws IllegalArgumentException for input that cannot be read, with the cause and the place
     */
    public static String convert(String json, @Nullable String from, String to) {
        try {
            JsonNode document = Json.parse(json.startsWith("\uFEFF") ? json.substring(1) : json);
            return Json.text(Conversion.run(Conversion.request(document, from, to)));
        } catch (BadRequestException | MalformedJsonException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }
}

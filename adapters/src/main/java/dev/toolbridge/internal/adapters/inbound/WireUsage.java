package dev.toolbridge.internal.adapters.inbound;

import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.json.Json;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.DoubleNode;
import tools.jackson.databind.node.LongNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;

/** Adds up the usage of several rounds in the provider's own form, with counts that the bridge does not know. */
public final class WireUsage {
    private WireUsage() {}

    /** The sum of each reply's {@code field}; null unless every reply is in {@code format} and has one. */
    public static @Nullable JsonNode sum(Answer answer, String format, String field) {
        JsonNode sum = MissingNode.getInstance();
        for (WireForm reply : answer.replies()) {
            if (!reply.format().equals(format) || reply.json().path(field).isEmpty()) {
                return null;
            }
            sum = plus(sum, reply.json().path(field));
        }
        return sum;
    }

    private static JsonNode plus(JsonNode before, JsonNode more) {
        if (before.isIntegralNumber() && more.isIntegralNumber()) {
            return LongNode.valueOf(before.asLong(0) + more.asLong(0));
        } else if (before.isNumber() && more.isNumber()) {
            return DoubleNode.valueOf(before.asDouble(0) + more.asDouble(0));
        } else if (before.isObject() && more.isObject()) {
            ObjectNode sum = Json.without(before);
            more.forEachEntry((key, value) -> sum.set(key, plus(before.path(key), value)));
            return sum;
        } else if (before instanceof ArrayNode list && more.isArray()) {
            return plus(list, more);
        }
        return more.isNull() && !before.isMissingNode() ? before : more;
    }

    /** Gemini counts by modality in a list. */
    private static ArrayNode plus(ArrayNode before, JsonNode more) {
        Map<Object, JsonNode> entries = new LinkedHashMap<>();
        Stream.concat(before.valueStream(), more.valueStream())
                .forEach(entry -> entries.merge(
                        entry.has("modality") ? entry.get("modality") : entries.size(), entry, WireUsage::plus));
        return Json.array().addAll(entries.values());
    }
}

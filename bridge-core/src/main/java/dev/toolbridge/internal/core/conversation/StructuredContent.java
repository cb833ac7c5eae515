package dev.toolbridge.internal.core.conversation;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.model.Content;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Keeps a result's data from reaching a model twice, or as base64. */
public final class StructuredContent {
    /** The keys under which servers wrap a plain value, since structured content used to have to be an object. */
    private static final List<String> WRAPPERS = List.of("result", "content");

    private static final int MIN_MEDIA_LENGTH = 16;

    private static final Comparator<JsonNode> SAME_VALUE = (a, b) ->
            a.equals(b) || (a.isNumber() && b.isNumber() && a.decimalValue().compareTo(b.decimalValue()) == 0) ? 0 : 1;

    private StructuredContent() {}

    /** Whether {@code block} is {@code data} written as JSON. */
    public static boolean spells(Content block, JsonNode data) {
        return block instanceof Content.Text text
                && data.isContainer()
                && Json.matches(text.text().strip(), parsed -> parsed.equals(SAME_VALUE, data));
    }

    /** The object or list that {@code text} spells, if it spells one. */
    public static Optional<JsonNode> parse(String text) {
        String bare = text.strip();
        if (!bare.startsWith("{") && !bare.startsWith("[")) {
            return Optional.empty();
        }
        try {
            return Optional.of(Json.parse(bare));
        } catch (MalformedJsonException prose) {
            return Optional.empty();
        }
    }

    static boolean isRepeated(JsonNode data, List<Content> content) {
        JsonNode bare = data;
        for (String wrapper : WRAPPERS) {
            if (data.size() == 1 && data.has(wrapper)) {
                bare = data.get(wrapper);
            }
        }
        for (Content block : content) {
            if (says(block, data) || (data.size() == 1 && says(block, bare))) {
                return true;
            }
        }
        // A list is also sent as a block for each element.
        if (!bare.isArray() || bare.isEmpty() || bare.size() != content.size()) {
            return false;
        }
        for (int i = 0; i < content.size(); i++) {
            if (!says(content.get(i), bare.get(i))) {
                return false;
            }
        }
        return true;
    }

    private static boolean says(Content block, JsonNode value) {
        if (value.isContainer()) {
            return spells(block, value);
        }
        return block instanceof Content.Text text
                && ((value.isString() && text.text().equals(value.stringValue()))
                        || text.text().equals(Json.text(value)));
    }

    /** {@code data} with a marker for each string that repeats one of the media in {@code parts}. */
    static JsonNode withoutMedia(JsonNode data, List<Part> parts) {
        Map<String, String> markers = new HashMap<>();
        for (Part part : parts) {
            if (part instanceof Part.Media media
                    && media.inline()
                    && media.data().length() >= MIN_MEDIA_LENGTH) {
                String marker = "[" + Attachments.describe(media) + "]";
                markers.put(media.data(), marker);
                markers.put(Attachments.url(media), marker);
            }
        }
        return markers.isEmpty()
                ? data
                : mapStrings(data, text -> markers.getOrDefault(ResultParts.unbroken(text), text));
    }

    public static JsonNode mapStrings(JsonNode value, UnaryOperator<String> change) {
        if (value.isObject()) {
            ObjectNode copy = Json.object();
            value.forEachEntry((key, field) -> copy.set(key, mapStrings(field, change)));
            return copy;
        }
        if (value.isArray()) {
            ArrayNode copy = Json.array();
            value.forEach(element -> copy.add(mapStrings(element, change)));
            return copy;
        }
        return value.isString() ? StringNode.valueOf(change.apply(value.stringValue())) : value;
    }
}

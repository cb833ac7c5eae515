package dev.toolbridge.internal.core.conversation;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.Excerpt;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads arguments as models write them. Only wrapping is removed: broken JSON is never guessed at. */
public final class Arguments {
    private static final String FENCE = "```";

    private Arguments() {}

    /** Throws a {@link CallException} from which the model can correct itself. */
    public static ObjectNode read(JsonNode written) {
        JsonNode value = written.isString() ? parse(written.stringValue()) : written;
        if (value.isString()) {
            String inner = unfenced(value.stringValue());
            if (inner.isEmpty() || inner.startsWith("{")) {
                value = parse(inner);
            }
        }
        if (value instanceof ObjectNode object) {
            return object;
        }
        if (value.isNull() || value.isMissingNode()) {
            return Json.object();
        }
        throw invalid("The arguments must be a JSON object, not " + Excerpt.of(Json.text(value), 60) + ".");
    }

    /** {@code text} without the white space and the Markdown code fence around it. */
    public static String unfenced(String text) {
        String bare = text.strip();
        if (!bare.startsWith(FENCE)) {
            return bare;
        }
        int start = FENCE.length();
        while (start < bare.length() && bare.charAt(start) == '`') {
            start++;
        }
        while (start < bare.length() && Character.isLetterOrDigit(bare.charAt(start))) {
            start++;
        }
        int end = bare.length();
        while (end > start && bare.charAt(end - 1) == '`') {
            end--;
        }
        // A fence with nothing in it may be the start of a call that was cut off.
        String inside = bare.substring(start, end).strip();
        return inside.isEmpty() ? bare : inside;
    }

    private static JsonNode parse(String text) {
        String json = unfenced(text);
        try {
            return json.isEmpty() ? Json.object() : Json.parse(json);
        } catch (MalformedJsonException e) {
            throw invalid("The arguments are not valid JSON: " + e.getMessage()
                    + ". Send the call again with one complete JSON object.");
        }
    }

    private static CallException invalid(String message) {
        return new CallException(CallException.Kind.INVALID_ARGUMENTS, message);
    }
}

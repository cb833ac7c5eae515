package dev.toolbridge.internal.adapters.prompt;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Arguments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

/** Reads what a model wrote between the tags of a call. */
final class CallBodies {
    private static final String UNNAMED = "unreadable_call";
    private static final String ADVICE = " Write one JSON object with \"name\" and \"arguments\" between the tags.";
    private static final Pattern LEADING_NAME = Pattern.compile("\\s*\\{\\s*\"name\"\\s*:\\s*\"([\\w.-]{1,128})\"");

    private CallBodies() {}

    /** At least one call, so that the model always hears what became of its attempt. */
    static List<Part.Call> read(String body) {
        JsonNode json;
        try {
            json = Json.parse(Arguments.unfenced(body));
        } catch (MalformedJsonException e) {
            return List.of(unreadable(body, "The call is not valid JSON: " + e.getMessage() + "." + ADVICE));
        }
        return json.isArray() && !json.isEmpty()
                ? json.valueStream().map(CallBodies::call).toList()
                : List.of(call(json));
    }

    private static Part.Call call(JsonNode written) {
        JsonNode json = Wire.withArgumentsAt(
                "arguments", written.path("function").isObject() ? written.get("function") : written);
        String name = Wire.text(json, "name");
        if (name.isEmpty()) {
            return unreadable(Json.text(written), "The call names no tool." + ADVICE);
        }
        if (json.has("arguments")) {
            return Part.Call.of(Wire.id(written, "id"), name, json.get("arguments"), Extras.NONE);
        }
        // Running the tool with no arguments would drop whatever else the model wrote.
        Part.Call bare = Part.Call.of(null, name, Json.without(json, "name"), Extras.NONE);
        return json.size() == 1 ? bare : bare.withDefect("The call has no \"arguments\"." + ADVICE);
    }

    static Part.Call unreadable(String body, String why) {
        Matcher name = LEADING_NAME.matcher(body);
        return Part.Call.of(
                        null, name.lookingAt() ? name.group(1) : UNNAMED, StringNode.valueOf(body.strip()), Extras.NONE)
                .withDefect(why);
    }
}

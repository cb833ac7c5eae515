package dev.toolbridge.internal.adapters.chat;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.StructuredContent;
import dev.toolbridge.internal.core.model.PortableNames;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/** Keeps a model's own slips from failing the request that shows them to it again. */
final class Calls {
    private static final Pattern ACCEPTED_NAME = Pattern.compile("[a-zA-Z_][a-zA-Z0-9_-]{0,63}");

    private Calls() {}

    /** {@code call} with a name and arguments that every provider takes in a history. */
    static Part.Call replayable(Part.Call call, Set<String> offeredNames) {
        String name = call.name().isEmpty() ? "unnamed_call" : call.name();
        if (!offeredNames.contains(name) && !ACCEPTED_NAME.matcher(name).matches()) {
            name = requireNonNull(PortableNames.assign(List.of(name)).get(name));
        }
        return call.with(
                call.id(), name, call.freeform() || isObjectText(call.arguments()) ? call.arguments() : asObject(call));
    }

    private static boolean isObjectText(JsonNode arguments) {
        return arguments.isString()
                && StructuredContent.parse(arguments.stringValue())
                        .filter(JsonNode::isObject)
                        .isPresent();
    }

    private static JsonNode asObject(Part.Call call) {
        return Wire.argumentObject(call, Message.of(Message.Role.ASSISTANT, List.of()), Notes.IGNORED);
    }
}

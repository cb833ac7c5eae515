package dev.toolbridge.internal.adapters.models;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.StructuredContent;
import dev.toolbridge.internal.core.model.PortableNames;
import java.util.List;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** Keeps a model's own mistakes from failing the request that shows them to it again. */
final class HistoryCalls {

    private HistoryCalls() {}

    /** {@code call} with a name and arguments that every provider takes in a history. */
    static Part.Call replayable(Part.Call call, Set<String> offeredNames) {
        String name = call.name().isEmpty() ? "unnamed_call" : call.name();
        if (!offeredNames.contains(name) && !PortableNames.isPortable(name)) {
            name = requireNonNull(PortableNames.assign(List.of(name)).get(name));
        }
        return call.with(
                call.id(),
                name,
                call.freeform() || isObjectText(call.arguments()) ? call.arguments() : Wire.argumentObject(call));
    }

    private static boolean isObjectText(JsonNode arguments) {
        return arguments.isString()
                && StructuredContent.parse(arguments.stringValue())
                        .filter(JsonNode::isObject)
                        .isPresent();
    }
}

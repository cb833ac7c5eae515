package dev.toolbridge.internal.adapters.support;

import dev.toolbridge.internal.core.json.Json;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** JSON that is written with single quotes, to be readable in a Java string. */
public final class SingleQuoted {
    private SingleQuoted() {}

    public static JsonNode json(String text) {
        return Json.parse(text.replace('\'', '"'));
    }

    public static ObjectNode object(String text) {
        return (ObjectNode) json(text);
    }
}

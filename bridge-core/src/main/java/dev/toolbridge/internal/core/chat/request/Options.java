package dev.toolbridge.internal.core.chat.request;

import java.util.List;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/**
 * The fields of a request beyond its model, messages and tools, less those that ask for nothing.
 *
 * @param others those that only the client's own API is known to have
 */
public record Options(Map<Option, Field> known, List<Field> others) {
    /**
     * One field, under the client's name for it.
     *
     * @param essential whether a provider that lacks it must be refused, since the answer depends on it
     */
    public record Field(String name, JsonNode value, boolean essential) {}

    /** A missing node if the option is not set. */
    public JsonNode get(Option option) {
        Field field = known.get(option);
        return field == null ? MissingNode.getInstance() : field.value();
    }
}

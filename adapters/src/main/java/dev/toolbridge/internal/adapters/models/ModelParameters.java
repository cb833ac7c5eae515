package dev.toolbridge.internal.adapters.models;

import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** What a model's {@code parameters} take out of a request: each field that they set to null. */
final class ModelParameters {
    private ModelParameters() {}

    /** Their paths. */
    static List<String> removed(JsonNode parameters) {
        List<String> paths = new ArrayList<>();
        parameters.forEachEntry((key, value) -> {
            if (value.isNull()) {
                paths.add(key);
            } else {
                removed(value).forEach(inner -> paths.add(key + "." + inner));
            }
        });
        return paths;
    }
}

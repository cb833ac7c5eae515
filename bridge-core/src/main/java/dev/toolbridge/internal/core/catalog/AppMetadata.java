package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What a tool's {@code _meta} says under MCP Apps: the view that shows its results, and who may call it. */
public final class AppMetadata {
    private static final String META = "_meta";
    private static final String UI = "ui";
    private static final String RESOURCE_URI = "resourceUri";

    /** The keys under which the extension's first draft, and OpenAI's Apps SDK, name the view. */
    private static final List<String> FLAT_KEYS = List.of("ui/resourceUri", "openai/outputTemplate");

    private AppMetadata() {}

    static boolean isForModels(Tool tool) {
        return isVisibleTo("model", tool);
    }

    static boolean isForViews(Tool tool) {
        return isVisibleTo("app", tool);
    }

    private static boolean isVisibleTo(String audience, Tool tool) {
        JsonNode visibility = tool.extras().path(META).path(UI).path("visibility");
        return !visibility.isArray() || visibility.valueStream().anyMatch(each -> audience.equals(each.asString("")));
    }

    static Stream<String> viewUris(Tool tool) {
        JsonNode meta = tool.extras().path(META);
        return Stream.concat(
                        Stream.of(meta.path(UI).path(RESOURCE_URI)),
                        FLAT_KEYS.stream().map(meta::path))
                .filter(JsonNode::isString)
                .map(JsonNode::stringValue);
    }

    /** The extras of a tool or a result, with the URI of its view renamed. */
    public static ObjectNode withViewUris(ObjectNode extras, UnaryOperator<String> rename) {
        if (!(extras.get(META) instanceof ObjectNode given)) {
            return extras;
        }
        ObjectNode meta = Json.copy(given);
        if (given.path(UI).path(RESOURCE_URI).isString()) {
            meta.set(
                    UI,
                    Json.without(given.get(UI))
                            .put(
                                    RESOURCE_URI,
                                    rename.apply(given.get(UI).get(RESOURCE_URI).stringValue())));
        }
        for (String key : FLAT_KEYS) {
            if (given.path(key).isString()) {
                meta.put(key, rename.apply(given.get(key).stringValue()));
            }
        }
        return Json.copy(extras).set(META, meta);
    }
}

package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.core.json.Json;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.IntNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/**
 * A request's body while it is fitted to a model. It shares its values with other requests, so a change copies what
 * leads to it. A path is keys joined by dots; one in camel case also finds its spelling in snake case.
 */
public final class OutgoingBody {

    private final ObjectNode json;

    /** Only {@code json} itself is changed. */
    public OutgoingBody(ObjectNode json) {
        this.json = json;
    }

    public ObjectNode json() {
        return json;
    }

    public JsonNode get(String path) {
        JsonNode value = json;
        for (int start = 0, end; start < path.length(); start = end + 1) {
            int dot = path.indexOf('.', start);
            end = dot < 0 ? path.length() : dot;
            value = value.path(spelling(value, path.substring(start, end)));
        }
        return value;
    }

    public boolean has(String path) {
        JsonNode value = get(path);
        return !value.isMissingNode() && !value.isNull();
    }

    /** Empty unless there is a string. */
    public String text(String path) {
        return get(path).stringValueOpt().orElse("");
    }

    public void set(String path, JsonNode value) {
        change(json, path, value);
    }

    public void set(String path, String value) {
        set(path, StringNode.valueOf(value));
    }

    public void set(String path, int value) {
        set(path, IntNode.valueOf(value));
    }

    /** Returns whether there was a value. An object that this empties goes too. */
    public boolean remove(String path) {
        boolean present = has(path);
        if (!get(path).isMissingNode()) {
            change(json, path, null);
        }
        return present;
    }

    /** Replaces each entry of a list, or drops it for null. Returns whether any has changed. */
    public boolean replaceEach(String path, Function<JsonNode, @Nullable JsonNode> change) {
        JsonNode before = get(path);
        JsonNode after = mapped(before, change);
        if (before.equals(after)) {
            return false;
        }
        set(path, after);
        return true;
    }

    /** The same for a list of any origin. What is no list stays as it is. */
    public static JsonNode mapped(JsonNode list, Function<JsonNode, @Nullable JsonNode> change) {
        return list.isArray()
                ? Json.array()
                        .addAll(list.valueStream()
                                .map(change)
                                .filter(Objects::nonNull)
                                .toList())
                : list;
    }

    /** {@code parent} with the list under {@code key} mapped, if it has one. */
    public static JsonNode mappedAt(JsonNode parent, String key, Function<JsonNode, @Nullable JsonNode> change) {
        JsonNode changed = mapped(parent.path(key), change);
        return changed.equals(parent.path(key)) ? parent : Json.without(parent).set(key, changed);
    }

    private static void change(ObjectNode parent, String path, @Nullable JsonNode value) {
        int dot = path.indexOf('.');
        String key = spelling(parent, dot < 0 ? path : path.substring(0, dot));
        JsonNode changed = value;
        if (dot >= 0) {
            ObjectNode inner = Json.without(parent.path(key));
            change(inner, path.substring(dot + 1), value);
            changed = inner.isEmpty() ? null : inner;
        }
        if (changed == null) {
            parent.remove(key);
        } else {
            parent.set(key, changed);
        }
    }

    private static String spelling(JsonNode parent, String key) {
        if (parent.isEmpty() || parent.has(key) || key.equals(key.toLowerCase(Locale.ROOT))) {
            return key;
        }
        String snake = snakeCase(key);
        return parent.has(snake) ? snake : key;
    }

    public static String snakeCase(String key) {
        StringBuilder snake = new StringBuilder();
        for (int i = 0; i < key.length(); i++) {
            char c = key.charAt(i);
            snake.append(c >= 'A' && c <= 'Z' ? "_" : "").append(Character.toLowerCase(c));
        }
        return snake.toString();
    }
}

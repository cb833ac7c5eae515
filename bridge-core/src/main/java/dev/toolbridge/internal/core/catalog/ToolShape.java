package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.schema.PropertyRemoval;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * What the config changes in how a tool is shown, and in the arguments that it gets.
 *
 * @param name its whole public name; null to keep that
 * @param description null to keep its own
 * @param arguments sent with every call, and not shown
 * @param maskedArguments the same, as a person who is asked about a call sees them
 * @param maxSchemaBytes the most of its input schema that a caller is shown
 * @param enforcesSchema false to send on, with a warning, a call that breaks the schema
 */
public record ToolShape(
        @Nullable String name,
        @Nullable String description,
        ObjectNode arguments,
        ObjectNode maskedArguments,
        int maxSchemaBytes,
        boolean enforcesSchema) {
    public static final ToolShape DEFAULT = new ToolShape(null, null, Json.object(), Json.object(), 128 * 1024, true);

    /** The tool with its new description and without its fixed arguments. The same instance if it has neither. */
    Tool applyTo(Tool tool) {
        if (description == null && arguments.isEmpty()) {
            return tool;
        }
        ObjectNode schema = arguments.isEmpty()
                ? tool.inputSchema()
                : PropertyRemoval.without(arguments.propertyNames(), tool.inputSchema());
        return new Tool(
                tool.name(),
                description == null ? tool.description() : description,
                schema,
                tool.outputSchema(),
                tool.extras());
    }

    /** A caller's arguments with the fixed ones on top. A glob may cover tools that refuse one, and those do not get it. */
    public ObjectNode withFixedArguments(ObjectNode given, ObjectNode schema) {
        if (arguments.isEmpty()) {
            return given;
        }
        JsonNode declared = schema.path("properties");
        boolean closed = !schema.path("additionalProperties").booleanValue(true) && !schema.has("patternProperties");
        ObjectNode all = Json.copy(given);
        for (String fixed : arguments.propertyNames()) {
            // Some servers, as those written in Go, take "Tenant" for "tenant".
            all.remove(given.propertyNames().stream()
                    .filter(key -> key.equalsIgnoreCase(fixed) && !declared.has(key))
                    .toList());
        }
        arguments.forEachEntry((fixed, value) -> {
            if (declared.has(fixed) || !closed) {
                all.set(fixed, value);
            }
        });
        return all;
    }

    /** The texts that {@link #withSecretsMasked} hides, which a result or an error may repeat. */
    public List<String> secrets() {
        List<String> secrets = new ArrayList<>();
        addSecrets(arguments, maskedArguments, secrets);
        return secrets;
    }

    private static void addSecrets(JsonNode value, JsonNode masked, List<String> secrets) {
        if (value.isObject()) {
            value.forEachEntry((name, member) -> addSecrets(member, masked.path(name), secrets));
        } else if (value.isArray() && !value.equals(masked)) {
            value.forEach(element -> addSecrets(element, masked, secrets));
        } else if (value.isString() && !value.equals(masked)) {
            String quoted = Json.text(value);
            secrets.addAll(List.of(value.stringValue(), quoted.substring(1, quoted.length() - 1)));
        }
    }

    /** The arguments that are sent, with the secrets among the fixed ones masked. */
    public ObjectNode withSecretsMasked(ObjectNode sent) {
        return arguments.isEmpty()
                ? sent
                : Json.copy(sent).setAll(Json.copy(maskedArguments).retain(sent.propertyNames()));
    }
}

package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.KeywordPhrases;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Renames the root's properties whose names the provider refuses. */
final class ArgumentNamePass {
    /** Leaves room for a number within the 64 characters that providers allow. */
    private static final int MAX_STEM_LENGTH = 56;

    private static final Pattern NOT_IN_AN_IDENTIFIER = Pattern.compile("[^A-Za-z0-9_]");
    private static final List<String> SPEAK_OF_NAMES =
            List.of("propertyNames", "dependentRequired", "enum", "const", "not");

    private ArgumentNamePass() {}

    static List<String> refusedNames(ObjectNode schema, Profile profile) {
        return schema.path("properties").propertyNames().stream()
                .filter(profile.argumentNames.negate())
                .toList();
    }

    static @Nullable Lowered rename(ObjectNode schema, SchemaPosition position) {
        if (!position.isRoot() || refusedNames(schema, position.profile()).isEmpty()) {
            return null;
        }
        // Declared first, so that no alias can take the name of a key that the schema speaks of.
        ObjectNode root = ObjectPass.withMentionedKeys(schema);
        Renaming renaming = chooseAliases(root, position);
        position.attempt().aliases.putAll(renaming.aliases);
        ObjectNode properties = Json.object();
        root.get("properties")
                .forEachEntry((name, property) -> properties.set(
                        renaming.alias(name),
                        renaming.aliases.containsKey(name)
                                ? explain(property, name, renaming.alias(name), position)
                                : property));
        root.set("properties", properties);
        if (root.has("required")) {
            root.set(
                    "required",
                    Schemas.names(Keywords.required(root).stream()
                            .map(renaming::alias)
                            .toList()));
        }
        if (root.has("patternProperties")) {
            JsonNode others = Objects.requireNonNullElse(Schemas.otherValues(root), BooleanNode.FALSE);
            root.set("additionalProperties", others).remove("patternProperties");
        }
        return position.lower(position.moveToDescription(root, SPEAK_OF_NAMES, "is given other names"))
                .after(Mapping.of(
                        value -> withKeys(value, renaming::alias), value -> withKeys(value, renaming::original)));
    }

    private static Renaming chooseAliases(ObjectNode root, SchemaPosition position) {
        Renaming renaming = new Renaming(new HashMap<>(), new HashMap<>());
        for (String name : refusedNames(root, position.profile())) {
            position.spend(1);
            String alias = Schemas.freshName(
                    stem(name), taken -> root.get("properties").has(taken) || renaming.originals.containsKey(taken));
            renaming.aliases.put(name, alias);
            renaming.originals.put(alias, name);
        }
        return renaming;
    }

    /** The tool's description may speak of an argument by its own name, so the model is told that name too. */
    private static ObjectNode explain(JsonNode property, String name, String alias, SchemaPosition root) {
        SchemaPosition position = root.at(property);
        position.note("renamed " + Excerpt.of(name) + " to " + alias, "refuses that name");
        ObjectNode explained = Json.copy(Schemas.asObject(property));
        Keywords.describe(explained, "Stands for " + KeywordPhrases.quote(StringNode.valueOf(name)) + ".");
        position.attempt().original.origins().put(explained, position.pointer());
        return explained;
    }

    private static String stem(String name) {
        String stem = NOT_IN_AN_IDENTIFIER.matcher(name).replaceAll("_");
        stem = stem.isEmpty() || Character.isDigit(stem.charAt(0)) ? "_" + stem : stem;
        return stem.substring(0, Math.min(stem.length(), MAX_STEM_LENGTH));
    }

    /** Two keys become one only where a model writes an argument under both its names. */
    private static JsonNode withKeys(JsonNode value, UnaryOperator<String> rename) {
        ObjectNode renamed = Json.object();
        value.forEachEntry((key, member) -> {
            if (renamed.replace(rename.apply(key), member) != null) {
                throw UnreadableException.repeatedKey(rename.apply(key));
            }
        });
        return value.isObject() ? renamed : value;
    }

    /** An undeclared key that happens to equal an alias steps aside by gaining a tilde, as does one that had tildes. */
    private record Renaming(Map<String, String> aliases, Map<String, String> originals) {
        String alias(String key) {
            String alias = aliases.get(key);
            return alias != null ? alias : isAliasWithTildes(key) ? key + "~" : key;
        }

        String original(String key) {
            String original = originals.get(key);
            return original != null ? original : isAliasWithTildes(key) ? key.substring(0, key.length() - 1) : key;
        }

        private boolean isAliasWithTildes(String key) {
            int end = key.length();
            while (end > 0 && key.charAt(end - 1) == '~') {
                end--;
            }
            return originals.containsKey(key.substring(0, end));
        }
    }
}

package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.schema.Rules;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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

    static @Nullable Lowered rename(ObjectNode schema, Site site) {
        List<String> refused = site.isRoot() ? refusedNames(schema, site.profile()) : List.of();
        if (refused.isEmpty()) {
            return null;
        }
        // Declared first, so that no alias can take the name of a key that the schema speaks of.
        ObjectNode renamed = ObjectPass.withMentionedKeys(schema);
        ObjectNode properties = Json.objectAt(renamed, "properties");
        Renaming renaming = new Renaming(new HashMap<>(), new HashMap<>());
        ObjectNode described = Json.copy(properties);
        for (String name : refusedNames(renamed, site.profile())) {
            site.attempt().allowance.spend(1);
            String alias = Schemas.freshName(
                    stem(name), taken -> properties.has(taken) || renaming.originals.containsKey(taken));
            renaming.aliases.put(name, alias);
            renaming.originals.put(alias, name);
            ObjectNode property = Json.copy(Schemas.asObject(properties.get(name)));
            Keywords.describe(property, "Stands for " + Rules.quote(StringNode.valueOf(name)) + ".");
            site.attempt()
                    .original
                    .origins()
                    .put(property, site.at(properties.get(name)).pointer());
            described.set(name, property);
            site.at(property).note("renamed " + Excerpt.of(name) + " to " + alias, "refuses that name");
        }
        renamed.set("properties", withKeys(described, renaming::alias));
        if (renamed.has("required")) {
            renamed.set(
                    "required",
                    Schemas.names(Keywords.required(renamed).stream()
                            .map(renaming::alias)
                            .toList()));
        }
        if (renamed.has("patternProperties")) {
            JsonNode others = Schemas.otherValues(renamed);
            renamed.set("additionalProperties", others == null ? BooleanNode.FALSE : others)
                    .remove("patternProperties");
        }
        for (String keyword : SPEAK_OF_NAMES) {
            renamed = renamed.has(keyword) ? site.moveToDescription(renamed, keyword, "is given other names") : renamed;
        }
        return site.lower(renamed)
                .after(Mapping.of(
                        value -> withKeys(value, renaming::alias), value -> withKeys(value, renaming::original)));
    }

    private static String stem(String name) {
        String stem = NOT_IN_AN_IDENTIFIER.matcher(name).replaceAll("_");
        stem = stem.isEmpty() || Character.isDigit(stem.charAt(0)) ? "_" + stem : stem;
        return stem.substring(0, Math.min(stem.length(), MAX_STEM_LENGTH));
    }

    /** Leaves {@code value} as it is if two keys would become one, as when a model writes both names. */
    private static JsonNode withKeys(JsonNode value, UnaryOperator<String> rename) {
        ObjectNode renamed = Json.object();
        value.forEachEntry((key, member) -> renamed.set(rename.apply(key), member));
        return value.isObject() && renamed.size() == value.size() ? renamed : value;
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

package dev.toolbridge.internal.core.schema;

import dev.toolbridge.internal.core.json.Json;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/** The drafts of JSON Schema, and how a schema written in one is said in the newest. */
enum Draft {
    V4(""),
    V6("const contains propertyNames"),
    V7("if then else"),
    V2019("dependentRequired dependentSchemas minContains maxContains unevaluatedItems unevaluatedProperties"),
    V2020("prefixItems");

    private static final Pattern NUMBERED = Pattern.compile("draft[-_/ ]?0?([3-7])(?!\\d)", Pattern.CASE_INSENSITIVE);

    @SuppressWarnings("ImmutableEnumChecker") // The set is unmodifiable.
    private final Set<String> introduced;

    Draft(String introduced) {
        this.introduced = Keywords.words(introduced);
    }

    /** The draft that {@code $schema} names, however it is spelled; else the newest. */
    static Draft declaredBy(JsonNode schema) {
        String declared = Objects.requireNonNullElse(Json.string(schema, "$schema"), "");
        Matcher numbered = NUMBERED.matcher(declared);
        if (!numbered.find()) {
            return declared.contains("2019-09") ? V2019 : V2020;
        }
        return switch (numbered.group(1)) {
            case "7" -> V7;
            case "6" -> V6;
            default -> V4;
        };
    }

    String idKeyword() {
        return this == V4 ? "id" : "$id";
    }

    boolean ignoresWhatIsBesideReferences() {
        return compareTo(V7) <= 0;
    }

    /**
     * Rewrites the keywords of {@code schema}, which the caller must own. An older spelling that has only one meaning
     * is understood under any draft, since many schemas declare none.
     */
    void upgrade(ObjectNode schema, ChangeLog report) {
        dropWhatThisDraftIgnores(schema, report);
        if (this == V4 && schema.remove(idKeyword()) != null) {
            report.rewrote("removed id, which later drafts do not have");
        }
        upgradeTuple(schema, report);
        upgradeBound(schema, "exclusiveMinimum", "minimum", report);
        upgradeBound(schema, "exclusiveMaximum", "maximum", report);
        upgradeDependencies(schema, report);
    }

    private void dropWhatThisDraftIgnores(ObjectNode schema, ChangeLog report) {
        boolean referenceStandsAlone =
                ignoresWhatIsBesideReferences() && schema.path("$ref").isString();
        for (String keyword : List.copyOf(schema.propertyNames())) {
            if (referenceStandsAlone && !keyword.equals("$ref") && Keywords.constrains(keyword)) {
                schema.remove(keyword);
                report.rewrote("removed " + keyword + ", which the declared draft ignores beside $ref");
            } else if (predates(keyword)) {
                schema.remove(keyword);
                report.fault("ignored " + keyword + ", which the declared draft does not have");
            }
        }
    }

    private boolean predates(String keyword) {
        return this != V2020
                && Arrays.stream(values())
                        .anyMatch(draft -> draft.compareTo(this) > 0 && draft.introduced.contains(keyword));
    }

    private static void upgradeTuple(ObjectNode schema, ChangeLog report) {
        JsonNode rest = schema.remove("additionalItems");
        if (schema.get("items") instanceof ArrayNode positions) {
            schema.remove("items");
            if (!positions.isEmpty()) {
                schema.set("prefixItems", positions);
            }
            if (rest != null) {
                schema.set("items", rest);
            }
            report.rewrote("wrote the list under items as prefixItems, as draft 2020-12 does");
        } else if (rest != null) {
            report.rewrote("removed additionalItems, which does nothing without a list under items");
        }
    }

    private static void upgradeBound(ObjectNode schema, String exclusive, String inclusive, ChangeLog report) {
        if (schema.get(exclusive) instanceof BooleanNode flag) {
            schema.remove(exclusive);
            if (flag.booleanValue() && schema.has(inclusive)) {
                schema.set(exclusive, schema.remove(inclusive));
            }
            report.rewrote("folded the " + exclusive + " flag into its bound, as draft 2020-12 does");
        }
    }

    private static void upgradeDependencies(ObjectNode schema, ChangeLog report) {
        JsonNode dependencies = schema.remove("dependencies");
        if (dependencies == null) {
            return;
        }
        dependencies.forEachEntry((name, needs) -> {
            String keyword = needs.isArray() ? "dependentRequired" : "dependentSchemas";
            schema.set(keyword, Json.copy(Json.objectAt(schema, keyword)).set(name, needs));
        });
        report.rewrote("wrote dependencies as dependentRequired and dependentSchemas, as draft 2020-12 does");
    }
}

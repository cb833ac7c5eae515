package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.Profile.Rule;
import dev.toolbridge.internal.core.schema.JsonType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Keeps the {@code enum} and {@code const} of a scalar where the provider can take them. */
final class EnumPass {
    private EnumPass() {}

    /** The last pass for a scalar, so that room is reserved for its enum only once. */
    static @Nullable Lowered fit(ObjectNode schema, SchemaPosition position) {
        List<JsonNode> literals = Schemas.literals(schema);
        if (literals == null) {
            return null;
        }
        if (position.profile().has(Rule.OPENAPI)) {
            return Lowered.plain(onlyStrings(schema, literals, position));
        }
        if (schema.path("enum").valueStream().anyMatch(JsonNode::isContainer)) {
            position.note("removed the objects and arrays from the enum of a scalar", "takes enums of scalars only");
            return fit(
                    Json.copy(schema)
                            .set(
                                    "enum",
                                    Json.array()
                                            .addAll(schema.get("enum")
                                                    .valueStream()
                                                    .filter(JsonNode::isValueNode)
                                                    .toList())),
                    position);
        }
        if (!schema.has("enum") || position.attempt().budget.reserveEnum(schema.get("enum"))) {
            return Lowered.plain(schema);
        }
        if (literals.size() > 1) {
            return Lowered.plain(position.moveToDescription(schema, "enum", "limits the size of enums"));
        }
        // A single value may be the tag by which a union's branches are told apart.
        position.note("wrote an enum of one value as const", "limits the size of enums");
        return Lowered.plain(Json.without(schema, "enum").set("const", literals.get(0)));
    }

    static @Nullable Lowered replaceConst(ObjectNode schema, SchemaPosition position) {
        if (!schema.has("const")) {
            return null;
        }
        position.note("wrote const as an enum of one value", "has no const");
        return position.lower(
                Json.without(schema, "const").set("enum", Json.array().add(schema.get("const"))));
    }

    /** Where each {@code const} must become an enum anyway, the bare ones among a union's branches share one by type. */
    static List<JsonNode> joinLiterals(List<JsonNode> branches, SchemaPosition position) {
        if (!position.profile().has(Rule.OPENAPI)) {
            return branches;
        }
        List<JsonNode> joined = new ArrayList<>();
        Map<JsonNode, ArrayNode> valuesByType = new HashMap<>();
        for (JsonNode branch : branches) {
            if (branch.size() == 2 && branch.has("const") && branch.has("type")) {
                valuesByType
                        .computeIfAbsent(branch.get("type"), type -> {
                            ObjectNode listed = Json.object().set("type", type);
                            joined.add(listed);
                            return listed.putArray("enum");
                        })
                        .add(branch.get("const"));
                position.at(branch).note("wrote const as a value of an enum", "has no const");
            } else {
                joined.add(branch);
            }
        }
        return joined;
    }

    private static ObjectNode onlyStrings(ObjectNode schema, List<JsonNode> literals, SchemaPosition position) {
        if (Schemas.is(schema, JsonType.NULL)) {
            return Json.without(schema, "const", "enum");
        }
        Set<JsonType> types = JsonType.allowedBy(schema);
        ArrayNode values = Json.array()
                .addAll(literals.stream()
                        .filter(value -> types.contains(JsonType.of(value)))
                        .distinct()
                        .toList());
        ObjectNode listed = Json.without(schema, "const").set("enum", values);
        if (!Schemas.is(schema, JsonType.STRING)) {
            return position.moveToDescription(listed, "enum", "takes enums of strings only");
        }
        if (schema.has("const")) {
            position.note("wrote const as an enum of one value", "has no const");
        }
        return listed;
    }
}

package dev.toolbridge.internal.conformance.mcp;

import dev.toolbridge.internal.adapters.api.Dialects;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.mcp.ParamHeaders;
import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.conformance.check.StrictSchemas;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.PortableNames;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** What can be told about each tool from its definition alone. */
final class ToolChecks {
    private static final List<Dialect> PROVIDERS =
            Dialects.all().stream().filter(dialect -> dialect.profile() != null).toList();

    private record Rule(
            String name, Check.Level level, String text, Predicate<JsonNode> applies, Consumer<JsonNode> trial) {}

    private final StrictSchemas schemas = new StrictSchemas();
    private final List<String> requiredDialects;
    private final Transcript transcript;

    ToolChecks(List<String> requiredDialects, Transcript transcript) {
        List<String> known = PROVIDERS.stream().map(Dialect::name).toList();
        for (String dialect : requiredDialects) {
            if (!known.contains(dialect)) {
                throw new CannotRun("--dialect " + dialect + " is not one of " + String.join(", ", known));
            }
        }
        this.requiredDialects = requiredDialects;
        this.transcript = transcript;
    }

    List<Check> of(Map<String, JsonNode> tools) {
        List<Check> checks = new ArrayList<>();
        for (Rule rule : rules()) {
            tools.forEach((name, tool) -> {
                if (rule.applies().test(tool)) {
                    checks.add(new Check("mcp.tool." + rule.name(), name, rule.level(), rule.text(), () -> {
                        transcript.add("listed", tool);
                        rule.trial().accept(tool);
                    }));
                }
            });
        }
        return checks;
    }

    private List<Rule> rules() {
        Check.Level must = Check.Level.MUST;
        Check.Level should = Check.Level.SHOULD;
        Predicate<JsonNode> hasInput = tool -> tool.path("inputSchema").isObject();
        return List.of(
                new Rule(
                        "definition",
                        must,
                        "A tool has a name, an object schema and well-typed fields",
                        tool -> true,
                        like("tool")),
                new Rule(
                        "name",
                        should,
                        "A name is 1 to 128 letters, digits, _, - and .",
                        tool -> true,
                        like("toolName")),
                new Rule(
                        "description",
                        should,
                        "A tool tells the model what it does",
                        tool -> true,
                        like("toolDescription")),
                new Rule(
                        "input-schema",
                        must,
                        "inputSchema is valid in its draft of JSON Schema",
                        hasInput,
                        tool -> Failed.ifAny(schemas.faults(tool.path("inputSchema")))),
                new Rule(
                        "output-schema",
                        must,
                        "outputSchema is valid in its draft of JSON Schema",
                        tool -> tool.has("outputSchema"),
                        tool -> Failed.ifAny(schemas.faults(tool.path("outputSchema")))),
                new Rule(
                        "references",
                        must,
                        "Every $ref that starts with # leads somewhere",
                        hasInput,
                        tool -> referencesResolve(tool, true)),
                new Rule(
                        "self-contained",
                        should,
                        "No $ref leads out of its schema, since clients do not fetch",
                        hasInput,
                        tool -> referencesResolve(tool, false)),
                new Rule(
                        "required",
                        should,
                        "Every required argument is described",
                        hasInput,
                        ToolChecks::requiredAreDeclared),
                new Rule(
                        "headers",
                        must,
                        "x-mcp-header is a unique token on a plain string, integer or boolean",
                        tool -> hasInput.test(tool) && tool.findValue("x-mcp-header") != null,
                        ToolChecks::headersAreLegal),
                new Rule(
                        "dialects",
                        requiredDialects.isEmpty() ? should : must,
                        (requiredDialects.isEmpty() ? "Some provider's dialect" : "Each of " + requiredDialects)
                                + " takes the tool as it is",
                        tool -> hasInput.test(tool)
                                && !tool.path("name").asString("").isEmpty(),
                        this::fitsDialects));
    }

    private static Consumer<JsonNode> like(String shape) {
        return tool -> JsonPattern.expect(tool, EraChecks.SHAPES.path(shape));
    }

    private static void referencesResolve(JsonNode tool, boolean local) {
        Failed.ifAny(Stream.of("inputSchema", "outputSchema")
                .flatMap(key -> StrictSchemas.brokenReferences(tool.path(key)).stream())
                .filter(reference -> reference.startsWith("#") == local)
                .map(reference -> "$ref " + Excerpt.of(reference) + " is not within the schema")
                .toList());
    }

    private static void requiredAreDeclared(JsonNode tool) {
        JsonNode schema = tool.path("inputSchema");
        Failed.ifAny(schema.path("required")
                .valueStream()
                .map(name -> name.asString(""))
                .filter(name -> StrictSchemas.subschemas(schema)
                        .noneMatch(each -> each.path("properties").has(name)))
                .map(name -> "\"" + name + "\" is required but is not among the properties")
                .toList());
    }

    private static void headersAreLegal(JsonNode tool) {
        try {
            ParamHeaders.of(Json.objectAt(tool, "inputSchema"));
        } catch (IllegalArgumentException e) {
            throw new Failed(String.valueOf(e.getMessage()));
        }
    }

    private void fitsDialects(JsonNode definition) {
        String name = definition.path("name").asString("");
        Tool tool = Tool.of(name, null, Json.objectAt(definition, "inputSchema"));
        boolean portable = name.equals(PortableNames.assign(List.of(name)).get(name));
        List<String> asItIs = new ArrayList<>();
        Map<String, String> changed = new LinkedHashMap<>();
        for (Dialect dialect : PROVIDERS) {
            List<String> changes = new ArrayList<>();
            if (!portable && dialect.needsPortableNames()) {
                changes.add("the name is not one that every provider takes");
            }
            OfferedTool.of(name, tool, Extras.NONE, dialect)
                    .notes()
                    .forEach(note -> changes.add((note.pointer() + " " + note.change()).strip()));
            if (changes.isEmpty()) {
                asItIs.add(dialect.name());
            } else {
                changed.put(dialect.name(), changes.get(0));
                transcript.add(dialect.name(), String.join("; ", changes));
            }
        }
        Failed.ifAny(requiredDialects.stream()
                .filter(changed::containsKey)
                .map(each -> each + ": " + changed.get(each))
                .toList());
        Failed.unless(
                !asItIs.isEmpty(),
                "every dialect needs a change, such as: "
                        + changed.values().stream().findFirst().orElse(""));
        transcript.found("as it is: " + String.join(", ", asItIs)
                + (changed.isEmpty() ? "" : "; after changes: " + String.join(", ", changed.keySet())));
    }
}

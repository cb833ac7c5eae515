package dev.toolbridge.internal.adapters.abilities;

import static dev.toolbridge.internal.adapters.abilities.Refusal.inOrder;
import static dev.toolbridge.internal.adapters.abilities.Refusal.when;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Reads refusals of tools, of their schemas, of the choice among them and of the answer's format. */
final class ToolRefusals {
    /** Keywords without which a schema accepts all that it did. */
    private static final List<String> LOOSE_KEYWORDS = List.of(
            "pattern",
            "format",
            "default",
            "examples",
            "title",
            "$schema",
            "$id",
            "$comment",
            "const",
            "minimum",
            "maximum",
            "exclusiveMinimum",
            "exclusiveMaximum",
            "multipleOf",
            "minLength",
            "maxLength",
            "minItems",
            "maxItems",
            "uniqueItems",
            "minProperties",
            "maxProperties",
            "propertyNames",
            "additionalProperties",
            "deprecated",
            "readOnly",
            "contentEncoding",
            "contentMediaType");

    private ToolRefusals() {}

    static Stream<Correction> read(Refusal refusal) {
        List<JsonNode> functions = ToolLimits.functions(refusal.body);
        return functions.isEmpty()
                ? output(refusal, false)
                : inOrder(
                        choice(refusal),
                        output(refusal, true),
                        definitions(refusal, functions),
                        tools(refusal, functions));
    }

    private static Stream<Correction> choice(Refusal refusal) {
        ToolChoice choice = refusal.round.choice();
        if (choice == null
                || choice.mode() != ToolChoice.Mode.REQUIRED
                || !refusal.says("tool[_ ]choice|forced (tool|function)")
                || refusal.says("not found|parallel|mime type")) {
            return Stream.empty();
        }
        if (refusal.says("thinking|reason")) {
            boolean said = refusal.fitter.reasoning(refusal.body) == BodyFitter.Reasoning.ON;
            Correction without = Correction.of(Ability.FORCED_CHOICE, "withoutReasoning");
            Correction byDefault = without.and(Correction.of(Ability.REASONS_BY_DEFAULT, true));
            boolean helps =
                    refusal.fitter.reasonsBeforeCalls(refusal.body, refusal.abilities.knowing(byDefault.abilities()));
            return Stream.of(!helps ? Correction.of(Ability.FORCED_CHOICE, "never") : said ? without : byDefault);
        }
        return inOrder(
                when(
                        choice.name() != null && refusal.says("string values.*required"),
                        Correction.of(Ability.FORCED_CHOICE, "unnamed")),
                when(
                        refusal.saysUnsupported() || refusal.says("must be .{0,12}auto"),
                        Correction.of(Ability.FORCED_CHOICE, "never")
                                .lastingIf(!refusal.isConditional() && !refusal.says("allowed_tools"))));
    }

    private static Stream<Correction> output(Refusal refusal, boolean hasTools) {
        JsonNode schema = refusal.fitter.outputSchema(refusal.body);
        if (schema == null
                || !refusal.says(
                        "response_?format|mime[_ ]?type|json[_ ](mode|schema|object)|output_(config\\.)?format|text\\.format|structured output")
                || !refusal.saysUnsupported()) {
            return Stream.empty();
        }
        if (hasTools && refusal.says("\\btools?\\b|function[ _]call")) {
            return Stream.of(Correction.of(Ability.TOOLS_WITH_JSON, false));
        }
        // A fault in the schema is the client's to hear of, unless the bridge lowered it.
        boolean inSchema = refusal.says("invalid schema|format\\.schema|propert|keyword");
        return when(
                !schema.isEmpty() && (refusal.translated || !inSchema),
                Correction.of(Ability.JSON_SCHEMA, false).lastingIf(!inSchema && !refusal.isConditional()));
    }

    private static Stream<Correction> definitions(Refusal refusal, List<JsonNode> functions) {
        boolean strict = functions.stream()
                        .anyMatch(function -> function.path("strict").asBoolean(false))
                || refusal.body.text("toolConfig.functionCallingConfig.mode").equals("VALIDATED");
        boolean tooLarge = refusal.says("grammar|too (complex|many)|invalid schema|input_schema");
        Optional<Integer> mostChars = refusal.says("description")
                ? refusal.number("(?:maximum length|at most|longer than|exceeds?)(?: of)? (\\d+)")
                : Optional.empty();
        return inOrder(
                mostChars
                        .filter(most -> functions.stream()
                                .anyMatch(function ->
                                        Wire.text(function, "description").length() > most))
                        .map(most -> Correction.of(Ability.MAX_DESCRIPTION_CHARS, most))
                        .stream(),
                when(
                        refusal.says("pattern")
                                && refusal.says("start(s|ing)? with|anchor")
                                && ToolLimits.schemas(functions)
                                        .anyMatch(schema -> ToolLimits.isUnanchored(schema.path("pattern"))),
                        Correction.of(Ability.UNANCHORED_PATTERNS, false)),
                when(
                        strict
                                && (refusal.says("compiled grammar|too complex|too many (strict|optional|param)")
                                        || (refusal.says("strict|validated") && refusal.saysUnsupported())),
                        Correction.of(Ability.STRICT_TOOLS, false).lastingIf(!tooLarge)),
                keyword(refusal, functions));
    }

    private static Stream<Correction> keyword(Refusal refusal, List<JsonNode> functions) {
        if (!refusal.says("schema|parameters|tool|function")
                || refusal.says("response_?format|output_config|text\\.format|image")
                || !(refusal.saysUnsupported() || refusal.says("regex"))) {
            return Stream.empty();
        }
        Set<String> used = ToolLimits.schemas(functions)
                .flatMap(schema -> schema.propertyNames().stream())
                .collect(Collectors.toSet());
        // With a value in the error, the fault is in one caller's schema, and others' may be taken.
        return refusal
                .firstMentioned(LOOSE_KEYWORDS.stream().filter(used::contains))
                .or(() -> Optional.of("pattern").filter(pattern -> used.contains(pattern) && refusal.says("regex")))
                .map(keyword -> refusal.adding(Ability.REFUSED_KEYWORDS, keyword)
                        .lastingIf(refusal.says(
                                        "unknown (name|field|keyword)|(unsupported|unrecogni[sz]ed) (json schema )?(keyword|field)|keyword")
                                && !refusal.says("strict|invalid schema")))
                .stream();
    }

    private static Stream<Correction> tools(Refusal refusal, List<JsonNode> functions) {
        Optional<Integer> most = refusal.says("tools") && !refusal.says("tools\\W?\\d")
                ? refusal.number(
                        "array with maximum length (\\d+)|maximum (?:number )?of (?:items is |tools is )?(\\d+)|at most (\\d+)")
                : Optional.empty();
        boolean hasBuiltIns = refusal.body
                .get("tools")
                .valueStream()
                .anyMatch(entry -> ToolLimits.functions(new OutgoingBody(
                                Json.object().set("tools", Json.array().add(entry))))
                        .isEmpty());
        return inOrder(
                most
                        .filter(count -> count >= 2 && count < functions.size())
                        .map(count -> Correction.of(Ability.MAX_TOOLS, count))
                        .stream(),
                when(
                        refusal.says("tools with reasoning"),
                        refusal.abilities.has(Ability.REASONING_OFF)
                                ? Correction.of(Ability.TOOLS_WITH_REASONING, false)
                                        .and(Correction.of(
                                                Ability.REASONS_BY_DEFAULT,
                                                refusal.abilities.has(Ability.REASONS_BY_DEFAULT)
                                                        || refusal.fitter.reasoning(refusal.body)
                                                                == BodyFitter.Reasoning.UNSAID))
                                : Correction.of(Ability.NATIVE_TOOLS, false)),
                when(
                        hasBuiltIns
                                && refusal.says(
                                        "tool use with function calling|multiple tools are supported only|built-in tools.*cannot be combined"),
                        Correction.of(Ability.TOOLS_WITH_BUILT_INS, false)),
                when(
                        !hasBuiltIns
                                && refusal.says(
                                        "(not|n't) support (tools|tool[ _](use|call)|function[ _]call)(?![\\w ]*\\bwith\\b)|(function|tool) call(ing|s)?`? (is|are) not (enabled|supported)(?! (with|when) (?!this))|endpoints found that support tool use|enable-auto-tool-choice|tools param requires|'tools' is not supported"),
                        Correction.of(Ability.NATIVE_TOOLS, false)));
    }
}

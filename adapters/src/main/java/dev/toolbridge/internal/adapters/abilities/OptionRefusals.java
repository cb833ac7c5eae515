package dev.toolbridge.internal.adapters.abilities;

import static dev.toolbridge.internal.adapters.abilities.Refusal.inOrder;
import static dev.toolbridge.internal.adapters.abilities.Refusal.when;

import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.Efforts;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.toolloop.Round;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Reads refusals of sampling, of reasoning, of the most tokens and of other single fields. */
final class OptionRefusals {
    private static final String OUT_OF_RANGE =
            "range|between|at (most|least)|(less|greater|more) than|maximum|minimum|[<>]=? ?-?\\d";

    private OptionRefusals() {}

    static Stream<Correction> read(Refusal refusal) {
        return inOrder(limit(refusal), sampling(refusal), reasoning(refusal), cacheMarkers(refusal), field(refusal));
    }

    private static Stream<Correction> limit(Refusal refusal) {
        String path = refusal.fitter.limitPath(refusal.body);
        long asked = refusal.body.get(path).asLong(0);
        if (asked <= 0
                || refusal.says("context|budget_tokens|per min|afford")
                || !refusal.says("max(imum)?[_ ]?(completion|output|new)?[_ ]?tokens")) {
            return Stream.empty();
        }
        boolean renames = refusal.api.format().equals(ChatDialect.FORMAT)
                && refusal.mentions(path)
                && refusal.saysUnsupported()
                && !refusal.says(OUT_OF_RANGE)
                && !refusal.abilities.certain().isStated(Ability.MAX_TOKENS_FIELD);
        return inOrder(
                refusal
                        .number(
                                "> ?(\\d+), which is the max|at most (\\d+)|(?:<=|less than or equal to) ?`?(\\d+)|\\[\\d+, ?(\\d+)]|model limit of (\\d+)")
                        .filter(most -> most < asked)
                        .map(most -> Correction.of(Ability.MAX_OUTPUT_TOKENS, most))
                        .stream(),
                refusal
                        .number("(?:>=|at least|greater than or equal to) ?`?(\\d+)")
                        .filter(least -> least > asked)
                        .map(least -> Correction.of(Ability.MIN_OUTPUT_TOKENS, least))
                        .stream(),
                when(
                        renames,
                        Correction.of(
                                Ability.MAX_TOKENS_FIELD,
                                path.equals("max_tokens") ? "max_completion_tokens" : "max_tokens")));
    }

    private static Stream<Correction> sampling(Refusal refusal) {
        BodyFitter.FieldPaths paths = refusal.fitter.paths();
        double temperature = refusal.body.get(paths.temperature()).asDouble(0);
        if (!refusal.body.has(paths.temperature()) || !refusal.mentions(paths.temperature())) {
            return Stream.empty();
        }
        return inOrder(
                when(
                        refusal.body.has(paths.topP())
                                && refusal.mentions(paths.topP())
                                && refusal.says("both|only one|together|same time|either|simultan"),
                        Correction.of(Ability.TEMPERATURE_WITH_TOP_P, false)),
                // Up to 2 is valid in the client's own API.
                when(
                        refusal.translated
                                && temperature > 1
                                && temperature <= 2
                                && refusal.says(OUT_OF_RANGE)
                                && refusal.says("(?<![\\d.])1(\\.0)?(?!\\.?\\d)|\\.\\.1"),
                        Correction.of(Ability.MAX_TEMPERATURE, 1)));
    }

    private static Stream<Correction> reasoning(Refusal refusal) {
        OutgoingBody body = refusal.body;
        if (!refusal.says("reasoning|thinking|effort|budget|supported values.*medium")
                || refusal.says("signature|temperature|top_?[pk]|tool_choice|summar|display|reasoning_content")) {
            return Stream.empty();
        }
        String effort = body.text(refusal.fitter.paths().effort()).toLowerCase(Locale.ROOT);
        String type = body.text("thinking.type");
        JsonNode budget = body.get("generationConfig.thinkingConfig.thinkingBudget");
        boolean unsupported = refusal.saysUnsupported();
        boolean off = refusal.fitter.reasoning(body) == BodyFitter.Reasoning.OFF
                && (effort.equals(Efforts.NONE) || type.equals("disabled") || budget.isNumber());
        return inOrder(
                budget.isNumber() ? budgetRange(refusal, budget.asLong(0)) : Stream.empty(),
                when(
                        off
                                && (refusal.says(
                                                "thinking mode|mandatory|cannot be (disabled|turned off)|budget (0|to 0)")
                                        || (unsupported && refusal.says("disabled"))),
                        Correction.of(Ability.REASONING_OFF, false).lastingIf(!refusal.says("effort.*(xhigh|max)"))),
                when(
                        unsupported && type.equals("adaptive") && refusal.says("adaptive"),
                        Correction.of(Ability.ADAPTIVE_THINKING, false)),
                when(
                        unsupported
                                && (type.equals("enabled")
                                        ? refusal.says(
                                                "thinking\\.type|enabled|budget|support thinking|thinking is not|thinking: ")
                                        : budget.isNumber() && refusal.says("thinking")),
                        Correction.of(Ability.THINKING_BUDGET, false)),
                Efforts.isLevel(effort) || effort.equals(Efforts.NONE) ? effort(refusal, effort) : Stream.empty());
    }

    private static Stream<Correction> budgetRange(Refusal refusal, long budget) {
        Optional<Integer> least = refusal.number("(?:between|from) (\\d+) (?:and|to) \\d+");
        Optional<Integer> most = refusal.number("(?:between|from) \\d+ (?:and|to) (\\d+)");
        if (most.isEmpty() || budget < 0) {
            return Stream.empty();
        }
        Correction range = Correction.of(Ability.MIN_THINKING_BUDGET, least.orElse(0))
                .and(Correction.of(Ability.MAX_THINKING_BUDGET, most.get()));
        return Stream.of(budget == 0 ? range.and(Correction.of(Ability.REASONING_OFF, false)) : range);
    }

    private static Stream<Correction> effort(Refusal refusal, String asked) {
        String listed = refusal.find(
                        "(?:supported (?:values|levels|efforts)|valid (?:values|options|levels)|one of|should be|must be|expected)(.*)")
                .orElse("");
        List<String> words = List.of(listed.split("[^a-z]+", -1));
        List<String> levels = Efforts.LEVELS.stream().filter(words::contains).toList();
        if (!levels.isEmpty() && !words.contains(asked)) {
            return Stream.of(Correction.of(Ability.EFFORTS, Abilities.listOf(levels))
                    .and(Correction.of(
                            Ability.REASONING_OFF,
                            words.contains(Efforts.NONE)
                                    || (!asked.equals(Efforts.NONE) && refusal.abilities.has(Ability.REASONING_OFF)))));
        }
        if (!refusal.saysUnsupported() && listed.isEmpty()) {
            return Stream.empty();
        }
        if (!refusal.says("\\b" + asked + "\\b")) {
            return when(
                    refusal.says("effort|level|support (thinking|reasoning)|thinking is not|'reasoning'"),
                    Correction.of(Ability.EFFORTS, Json.array()).lastingIf(!refusal.isConditional()));
        }
        Correction without = asked.equals(Efforts.NONE)
                ? Correction.of(Ability.REASONING_OFF, false)
                : Correction.of(
                        Ability.EFFORTS,
                        Abilities.listOf(refusal.abilities.list(Ability.EFFORTS).stream()
                                .filter(level -> !level.equals(asked))
                                .toList()));
        return Stream.of(without.lastingIf(!refusal.isConditional()));
    }

    private static Stream<Correction> cacheMarkers(Refusal refusal) {
        if (!refusal.says("cache_control|prompt_cache_breakpoint|prompt caching")
                || !refusal.saysUnsupported()
                || !CacheMarkers.areIn(refusal.body)) {
            return Stream.empty();
        }
        // Some services take markers on blocks, but not the one at the top.
        return inOrder(
                when(
                        refusal.body.has(CacheMarkers.CONTROL) && !refusal.says("\\.cache_control"),
                        refusal.adding(Ability.REFUSED_FIELDS, CacheMarkers.CONTROL)),
                Stream.of(Correction.of(Ability.CACHE_MARKERS, "none")
                        .lastingIf(!refusal.says("ttl|scope|ephemeral|\\bmode\\b|\\btype\\b"))));
    }

    private static Stream<Correction> field(Refusal refusal) {
        OutgoingBody body = refusal.body;
        if (!refusal.saysUnsupported() || refusal.says(OUT_OF_RANGE)) {
            return Stream.empty();
        }
        List<String> present = refusal.fitter.paths().optional().stream()
                .filter(body::has)
                .filter(path -> mayGo(path, refusal))
                .toList();
        Optional<String> named = refusal.firstMentioned(present.stream());
        if (named.isEmpty()) {
            // Gemini says only "penalty", for either.
            String[] penalties = present.stream()
                    .filter(path -> path.endsWith("Penalty") && isUsual(path, body.get(path)))
                    .toArray(String[]::new);
            return when(
                    penalties.length > 0 && refusal.says("penalty"), refusal.adding(Ability.REFUSED_FIELDS, penalties));
        }
        String path = named.get();
        JsonNode value = body.get(path);
        boolean sampling = OutgoingBody.snakeCase(path).matches(".*(temperature|top_[pk]|penalty)");
        if (sampling && !isUsual(path, value)) {
            return Stream.empty();
        }
        if (sampling && refusal.abilities.list(Ability.REFUSED_FIELDS).contains(path)) {
            return refusal.assumed(Ability.REFUSED_FIELDS);
        }
        if (sampling
                && refusal.abilities.list(Ability.REFUSED_WHILE_REASONING).contains(path)
                && refusal.fitter.reasons(body, refusal.abilities)) {
            return refusal.assumed(Ability.REFUSED_WHILE_REASONING, Ability.REASONS_BY_DEFAULT);
        }
        if (sampling && refusal.fitter.reasoning(body) == BodyFitter.Reasoning.ON) {
            return Stream.of(refusal.adding(Ability.REFUSED_WHILE_REASONING, path));
        }
        boolean aboutValue = refusal.says("only the default")
                ? value.isNumber() && !sampling
                : refusal.says("value")
                        || (value.isString()
                                && refusal.says("['\"`]"
                                        + Pattern.quote(value.stringValue().toLowerCase(Locale.ROOT)) + "['\"`]"));
        return Stream.of(
                refusal.adding(Ability.REFUSED_FIELDS, path).lastingIf(!aboutValue && !refusal.isConditional()));
    }

    private static boolean mayGo(String path, Refusal refusal) {
        return switch (path) {
            case "tool_choice" ->
                refusal.body.text(path).matches("auto|none") && refusal.round.phase() != Round.Phase.FIRST;
            case "include" ->
                refusal.body.get(path).size() == 1
                        && refusal.body.get(path).path(0).asString("").equals("reasoning.encrypted_content");
            // As a role, the word stands in many errors.
            case "user" -> !refusal.says("role|message");
            default -> true;
        };
    }

    /** Any other value is the client's mistake, which it should hear of. */
    private static boolean isUsual(String path, JsonNode value) {
        double number = value.isNumber() ? value.asDouble(Double.NaN) : Double.NaN;
        String key = OutgoingBody.snakeCase(path);
        return key.endsWith("penalty")
                ? Math.abs(number) <= 2
                : number >= 0 && number <= (key.endsWith("top_p") ? 1 : key.endsWith("top_k") ? 1_000 : 2);
    }
}

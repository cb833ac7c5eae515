package dev.toolbridge.internal.adapters.abilities;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.json.Json;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** What is assumed of a model, going by its name and its API. A later row overrides an earlier one. */
public final class ModelFamilies {
    private record Family(Pattern api, Pattern model, Map<Ability, JsonNode> abilities) {}

    /** Ends a version: a date may follow, but no further number. */
    private static final String END = "(?![-.]?\\d(?!\\d))";

    private static final String CLAUDE_4 = "claude-[a-z]+-4";
    private static final String CLAUDE_5_ON = "claude-[a-z]+-[5-9]";
    private static final String CLAUDE_5_1_ON = "claude-[a-z]+-(5[-.][1-9](?!\\d)|[6-9])";
    private static final String OPENAI = "openai|responses";
    private static final String BY_OPENAI = "^(openai\\.|ft:)?";
    private static final String GPT_5_6_ON = BY_OPENAI + "gpt-(5\\.[6-9]|[6-9])";
    private static final String SAMPLING = "['temperature','top_p','frequency_penalty','presence_penalty']";
    private static final Pattern CHARGES_FOR_CACHE_WRITES = Pattern.compile("(?i)claude|gpt-(5\\.[6-9]|[6-9])");

    private static final List<Family> TABLE = List.of(
            family("anthropic.*", "", "'lateSystem':false"),
            family(
                    "anthropic.*",
                    "claude",
                    "'maxTemperature':1,'temperatureWithTopP':false,'refusedWhileReasoning':['temperature','top_p','top_k'],'forcedChoice':'withoutReasoning','thinkingReplay':'all','callsInText':false"),
            family(
                    "anthropic.*",
                    "claude-3|" + CLAUDE_4 + "([-.][015])?" + END,
                    "'efforts':[],'adaptiveThinking':false,'maxOutputTokens':64000"),
            family(
                    "anthropic.*",
                    "claude-3|" + CLAUDE_4 + "([-.]0)?" + END,
                    "'jsonSchema':false,'strictTools':false,'temperatureWithTopP':true"),
            family("anthropic.*", "claude-3-5", "'thinkingBudget':false,'maxOutputTokens':8192"),
            family("anthropic.*", "claude-3-[a-z]", "'thinkingBudget':false,'maxOutputTokens':4096"),
            family("anthropic.*", "claude-opus-4([-.][01])?" + END, "'maxOutputTokens':32000"),
            family("anthropic.*", "claude-opus-4[-.]5", "'efforts':['low','medium','high']"),
            family(
                    "anthropic.*",
                    CLAUDE_4 + "[-.][6-9]|" + CLAUDE_5_ON,
                    "'efforts':['low','medium','high','max'],'adaptiveThinking':true,'prefill':false,'maxOutputTokens':128000"),
            family(
                    "anthropic.*",
                    CLAUDE_4 + "[-.][7-9]|" + CLAUDE_5_ON,
                    "'refusedFields':['temperature','top_p','top_k'],'efforts':['low','medium','high','xhigh','max'],'thinkingBudget':false"),
            family("anthropic.*", CLAUDE_4 + "[-.][89]|" + CLAUDE_5_ON, "'lateSystem':true"),
            family("anthropic.*", "claude-fable", "'reasoningOff':false"),
            family("anthropic.*", CLAUDE_5_1_ON, "'thinkingReplay':'unchanged'"),
            family("anthropic.*", "(?!claude-haiku)" + CLAUDE_5_1_ON, "'forcedChoice':'never','reasoningOff':false"),
            family("openai", "^anthropic/claude", "'cacheMarkers':'cache_control'"),
            family("responses", "", "'minOutputTokens':16"),
            family(OPENAI, BY_OPENAI + "(gpt-\\d|o\\d)", "'callsInText':false,'cacheMarkers':'none'"),
            family(
                    OPENAI,
                    BY_OPENAI + "(o\\d|gpt-[5-9])",
                    "'maxTokensField':'max_completion_tokens','efforts':['low','medium','high'],'reasoningOff':false,'reasonsByDefault':true,'refusedWhileReasoning':"
                            + SAMPLING),
            family(OPENAI, BY_OPENAI + "gpt-5(-mini|-nano)?(-20|$)", "'efforts':['minimal','low','medium','high']"),
            family(OPENAI, BY_OPENAI + "gpt-5\\.[1-4]", "'reasoningOff':true,'reasonsByDefault':false"),
            family(OPENAI, BY_OPENAI + "gpt-5\\.[2-5]", "'efforts':['low','medium','high','xhigh']"),
            family(OPENAI, BY_OPENAI + "gpt-(5\\.[5-9]|6-(sol|luna)|6\\.1-terra)", "'reasoningOff':true"),
            family(OPENAI, GPT_5_6_ON, "'efforts':['low','medium','high','xhigh','max'],'cacheMarkers':'api'"),
            family("openai", BY_OPENAI + "gpt-(5\\.[4-9]|[6-9])", "'toolsWithReasoning':false"),
            family(
                    OPENAI,
                    BY_OPENAI + "gpt-5\\.\\d-pro",
                    "'efforts':['medium','high','xhigh'],'reasoningOff':false,'reasonsByDefault':true,'toolsWithReasoning':true"),
            family(OPENAI, BY_OPENAI + "gpt-5-pro", "'efforts':['high']"),
            family(
                    OPENAI,
                    BY_OPENAI + "gpt-([34]|5-chat)",
                    "'efforts':[],'reasonsByDefault':false,'refusedWhileReasoning':[]"),
            family(
                    OPENAI,
                    BY_OPENAI + "(gpt-3|o[13]-mini)|gpt-oss|^deepseek-(chat|reasoner)",
                    "'resultImages':false,'resultFiles':false"),
            family("gemini", "", "'logprobs':false"),
            family(
                    "gemini",
                    "gem(ini|ma)-",
                    "'refusedFields':['generationConfig.presencePenalty','generationConfig.frequencyPenalty']"),
            family("gemini vertex", "", "'refusedFields':['toolConfig.includeServerSideToolInvocations']"),
            family("gemini.*", "gemini-", "'callsInText':false"),
            family(
                    "gemini.*",
                    "gemini-[12]",
                    "'efforts':[],'thinkingBudget':false,'toolsWithJson':false,'toolsWithBuiltIns':false,'mediaInResults':false"),
            family("gemini.*", "gemini-2\\.5", "'thinkingBudget':true,'maxThinkingBudget':24576"),
            family(
                    "gemini.*",
                    "gemini-2\\.5-pro",
                    "'reasoningOff':false,'minThinkingBudget':128,'maxThinkingBudget':32768"),
            family("gemini.*", "gemini-(3(\\.\\d)?-pro|3\\.[7-9]|4)", "'efforts':['low','medium','high']"),
            family("gemini.*", "gemini-4-(hydrogen|neon)", "'efforts':['low','medium','high','xhigh']"),
            family("gemini.*", "gemini-(3(\\.\\d)?-pro|3\\.5-flash-lite)", "'reasoningOff':false"),
            family("gemini.*", "gemma-3", "'systemRole':'user'"));

    /** A client may make up a model's name, so only its start is looked at. */
    private static final int MAX_NAME_CHARS = 256;

    private static final Cache<List<String>, Map<Ability, JsonNode>> CACHE =
            Caffeine.newBuilder().maximumSize(1_024).executor(Runnable::run).build();

    private ModelFamilies() {}

    /** {@code abilities} are fields of JSON, with single quotes for double ones. */
    private static Family family(String api, String model, String abilities) {
        JsonNode json = Json.parse("{" + abilities.replace('\'', '"') + "}");
        Map<Ability, JsonNode> values = Stream.of(Ability.values())
                .filter(ability -> json.has(ability.key()))
                .collect(Collectors.toMap(ability -> ability, ability -> json.get(ability.key())));
        if (values.size() != json.size()) {
            throw new IllegalArgumentException("An unknown ability in " + abilities);
        }
        return new Family(Pattern.compile(api), Pattern.compile(model, Pattern.CASE_INSENSITIVE), values);
    }

    /** {@code id} is the model's name at its provider. */
    public static Map<Ability, JsonNode> assumed(String format, boolean onVertex, String id) {
        String api = onVertex ? format + " vertex" : format;
        String name = id.substring(0, Math.min(id.length(), MAX_NAME_CHARS));
        return CACHE.get(List.of(api, name), key -> {
            Map<Ability, JsonNode> abilities = new EnumMap<>(Ability.class);
            TABLE.stream()
                    .filter(family -> family.api().matcher(api).matches()
                            && family.model().matcher(name).find())
                    .forEach(family -> abilities.putAll(family.abilities()));
            return Collections.unmodifiableMap(abilities);
        });
    }

    /** Whether its vendor charges more for a token that is written to the prompt cache than for other input. */
    public static boolean chargesForCacheWrites(String id) {
        return CHARGES_FOR_CACHE_WRITES.matcher(id).find();
    }
}

package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.IntNode;
import tools.jackson.databind.node.StringNode;

/** One respect in which models differ. What a model has unless something says otherwise is the most that its API allows. */
public enum Ability {
    REFUSED_FIELDS("refusedFields", List.of()),
    REFUSED_WHILE_REASONING("refusedWhileReasoning", List.of()),
    TEMPERATURE_WITH_TOP_P("temperatureWithTopP", true),
    MAX_TEMPERATURE("maxTemperature", 0),
    MIN_OUTPUT_TOKENS("minOutputTokens", 0),
    MAX_OUTPUT_TOKENS("maxOutputTokens", 0),
    MAX_TOKENS_FIELD("maxTokensField", "any", "max_tokens", "max_completion_tokens"),

    LOGPROBS("logprobs", true),

    /** The levels of effort, in rising order. */
    EFFORTS("efforts", List.of("minimal", "low", "medium", "high", "xhigh", "max")),
    THINKING_BUDGET("thinkingBudget", true),
    MIN_THINKING_BUDGET("minThinkingBudget", 0),
    MAX_THINKING_BUDGET("maxThinkingBudget", 0),
    ADAPTIVE_THINKING("adaptiveThinking", true),
    REASONING_OFF("reasoningOff", true),
    REASONS_BY_DEFAULT("reasonsByDefault", false),
    /** Which earlier thinking goes back: all but what is known to follow a changed prefix, all, only what is known not to, or none. */
    THINKING_REPLAY("thinkingReplay", "unchanged", "all", "verified", "none"),

    NATIVE_TOOLS("nativeTools", true),
    FORCED_CHOICE("forcedChoice", "always", "withoutReasoning", "unnamed", "never"),
    STRICT_TOOLS("strictTools", true),
    TOOLS_WITH_REASONING("toolsWithReasoning", true),
    TOOLS_WITH_JSON("toolsWithJson", true),
    TOOLS_WITH_BUILT_INS("toolsWithBuiltIns", true),
    CALLS_IN_TEXT("callsInText", true),
    SHORT_CALL_IDS("shortCallIds", false),
    MAX_TOOLS("maxTools", 0),
    MAX_DESCRIPTION_CHARS("maxDescriptionChars", 0),
    UNANCHORED_PATTERNS("unanchoredPatterns", true),
    REFUSED_KEYWORDS("refusedKeywords", List.of()),
    JSON_SCHEMA("jsonSchema", true),

    IMAGES("images", true),
    RESULT_IMAGES("resultImages", true),
    RESULT_FILES("resultFiles", true),
    MEDIA_IN_RESULTS("mediaInResults", true),
    MAX_RESULT_CHARS("maxResultChars", 100_000),

    SYSTEM_ROLE("systemRole", "any", "system", "user"),
    LATE_SYSTEM("lateSystem", true),
    PREFILL("prefill", true),
    ALTERNATING_ROLES("alternatingRoles", false),
    REFUSED_MESSAGE_FIELDS("refusedMessageFields", List.of()),
    REQUIRED_MESSAGE_FIELDS("requiredMessageFields", List.of()),
    CACHE_MARKERS("cacheMarkers", "api", "cache_control", "none");

    private final String key;
    private final String usual;
    private final String choices;

    Ability(String key, boolean usual) {
        this(key, BooleanNode.valueOf(usual), "");
    }

    /** Zero stands for no limit. */
    Ability(String key, int usual) {
        this(key, IntNode.valueOf(usual), "");
    }

    Ability(String key, List<String> usual) {
        this(key, Abilities.listOf(usual), "");
    }

    Ability(String key, String usual, String... others) {
        this(key, StringNode.valueOf(usual), usual + " " + String.join(" ", others));
    }

    Ability(String key, JsonNode usual, String choices) {
        this.key = key;
        this.usual = Json.text(usual);
        this.choices = choices;
    }

    /** Its name in the config. */
    public String key() {
        return key;
    }

    /** The value that it has unless something says otherwise, which also shows its type. */
    public JsonNode usual() {
        return Json.parse(usual);
    }

    /** The words that it may be, if it is a word. */
    public List<String> choices() {
        return List.of(choices.split(" ", -1));
    }
}

package dev.toolbridge.internal.adapters.provider;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Why a provider gave an error, as far as that decides what may still help. Statuses alone do not tell. */
public enum ErrorCause {
    /** No retry helps, but another provider may. */
    OUT_OF_CREDIT(
            "insufficient_(quota|balance|credits?|funds)|billing_(error|not_active|hard_limit)|(spend|usage)_limit|credit_balance|billing_(required|unavailable|not_authorized|disabled)"
                    + "|credit balance is too low|insufficient (balance|credits)|reached your specified.{0,20} usage limits|requestsperday|tokenspermodelperday"),
    /** It would be refused again, and is not to be taken to another provider. */
    CONTENT_POLICY(
            "content_filter|content_policy|_policy_violation|\\b[a-z]+_policy\\b(?<!billing_policy)|invalid_prompt|data_residency|responsibleai|content exists risk"),
    TOO_LONG(
            "context_length_exceeded|context[ _](length|window|size)|prompt is too long|input is too long|too_many_prompt_tokens|input token count.{0,40}exceeds|request_too_large|request too large|reduce the length"),
    /** The provider checked the model's call itself. */
    BAD_CALL("tool_use_failed"),
    BAD_MEDIA(
            "invalid_(base64_)?image|image_(too_|parse|file_)|unsupported_image|empty_image|failed_to_download_image"),
    OTHER("(?!)");

    private static final int MAX_CHARS = 4_000;

    /** Where an error repeats what was sent or what the model wrote. */
    private static final Set<String> ECHOES = Set.of("input", "failed_generation", "flagged_input", "request_id");

    private final Pattern words;

    ErrorCause(String words) {
        this.words = Pattern.compile(words);
    }

    /** {@code words} is what {@link #words} gives. */
    public static ErrorCause of(int status, String words) {
        if (status == 402) {
            return OUT_OF_CREDIT;
        }
        return Stream.of(values())
                .filter(cause -> cause.words.matcher(words).find())
                .findFirst()
                .orElse(status == 413 ? TOO_LONG : OTHER);
    }

    /** All that an error says, in lower case. Gateways and validators put the part that matters in fields of their own. */
    public static String words(String message, JsonNode body) {
        StringBuilder words = new StringBuilder(message);
        collect(body, message, words);
        return words.substring(0, Math.min(words.length(), MAX_CHARS)).toLowerCase(Locale.ROOT);
    }

    private static void collect(JsonNode json, String message, StringBuilder words) {
        if (words.length() > MAX_CHARS) {
            return;
        }
        if (json.isString() && !json.stringValue().equals(message)) {
            words.append('\n').append(json.stringValue());
        } else if (json.isArray()) {
            json.forEach(element -> collect(element, message, words));
        } else {
            json.forEachEntry((key, value) -> {
                if (!ECHOES.contains(key)) {
                    collect(value, message, words);
                }
            });
        }
    }
}

package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The rules that give a request its tier: the highest one whose rule it meets, or else the simple one. */
public record Routing(Rule standard, Rule complex) {

    public static final Routing DEFAULT = new Routing(
            new Rule(
                    1_000,
                    6,
                    true,
                    List.of("```", "explain", "compare", "summarize", "summarise", "translate", "write")),
            new Rule(
                    8_000,
                    20,
                    false,
                    List.of("analyze", "analyse", "architecture", "debug", "prove", "refactor", "step by step")));

    /** Only this much of each end of a message is searched for keywords; a question stands at one of them. */
    private static final int SEARCHED_CHARS = 4_000;

    /**
     * Met by a request that meets any part of it.
     *
     * @param minTurns counts the user's messages
     * @param keywords whole words or phrases of the user's last message, in any case
     */
    public record Rule(int minTokens, int minTurns, boolean attachments, List<String> keywords) {}

    /** A tier, and why a request has it. */
    public record Decision(Tier tier, String reason) {}

    public Decision judge(List<Message> messages) {
        long tokens = TokenEstimates.of(messages);
        List<Message> asked = messages.stream()
                .filter(message -> message.role() == Message.Role.USER)
                .toList();
        String reason = reason(complex, tokens, asked);
        if (reason != null) {
            return new Decision(Tier.COMPLEX, reason);
        }
        reason = reason(standard, tokens, asked);
        return reason == null
                ? new Decision(Tier.SIMPLE, "it meets no rule of a higher tier")
                : new Decision(Tier.STANDARD, reason);
    }

    private static @Nullable String reason(Rule rule, long tokens, List<Message> asked) {
        if (tokens >= rule.minTokens()) {
            return "it has about " + tokens + " tokens";
        }
        if (asked.size() >= rule.minTurns()) {
            return "it has " + asked.size() + " messages from the user";
        }
        if (rule.attachments()
                && asked.stream().flatMap(message -> message.parts().stream()).anyMatch(Part.Media.class::isInstance)) {
            return "it has an attachment";
        }
        String question = asked.isEmpty() ? "" : searched(Message.text(asked.subList(asked.size() - 1, asked.size())));
        return rule.keywords().stream()
                .filter(keyword -> says(question, keyword.toLowerCase(Locale.ROOT)))
                .findFirst()
                .map(keyword -> "it says \"" + keyword + "\"")
                .orElse(null);
    }

    private static String searched(String text) {
        String ends = text.length() <= 2 * SEARCHED_CHARS
                ? text
                : text.substring(0, SEARCHED_CHARS) + "\n" + text.substring(text.length() - SEARCHED_CHARS);
        return ends.toLowerCase(Locale.ROOT);
    }

    private static boolean says(String text, String keyword) {
        for (int at = text.indexOf(keyword); at >= 0; at = text.indexOf(keyword, at + 1)) {
            if (isBoundary(text, at) && isBoundary(text, at + keyword.length())) {
                return true;
            }
        }
        return false;
    }

    private static boolean isBoundary(String text, int at) {
        return at == 0 || at == text.length() || !joins(text.charAt(at - 1)) || !joins(text.charAt(at));
    }

    private static boolean joins(char c) {
        return Character.isLetterOrDigit(c) && !Character.isIdeographic(c);
    }
}

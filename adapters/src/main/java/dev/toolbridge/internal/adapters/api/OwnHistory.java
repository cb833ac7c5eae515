package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.anthropic.AnthropicDialect;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.responses.ResponsesDialect;
import dev.toolbridge.internal.core.conversation.Message;
import java.util.List;
import tools.jackson.databind.JsonNode;

/**
 * A history of Messages or Responses that is converted to its own API. Those hold more than the neutral model does, so
 * one that needs no repair stays as it was written.
 */
final class OwnHistory {
    private OwnHistory() {}

    static boolean applies(Dialect source, Dialect target) {
        return source.format().equals(target.format())
                && List.of(AnthropicDialect.FORMAT, ResponsesDialect.FORMAT).contains(target.format());
    }

    /** Whether {@code entries}, which were read as {@code history}, are in an order that their API takes. */
    static boolean isInOrder(JsonNode entries, List<Message> history) {
        if (entries.valueStream()
                .anyMatch(entry -> entry.has("stop_reason") || resultFollowsOtherBlock(entry.path("content")))) {
            return false;
        }
        if (isHeldByProvider(entries, history)) {
            return true;
        }
        List<Integer> positions =
                Wire.paired(history).stream().map(Message::position).toList();
        return positions.equals(positions.stream().sorted().toList());
    }

    /** A result that is still running is given again later, and one alone answers a call in a stored response. */
    private static boolean isHeldByProvider(JsonNode entries, List<Message> history) {
        return entries.valueStream()
                        .flatMap(entry -> entry.path("content").valueStream())
                        .anyMatch(block ->
                                isResult(block) && Wire.text(block, "status").equals("running"))
                || (Wire.text(entries.path(0), "type").endsWith("_call_output")
                        && history.stream().allMatch(message -> message.calls().isEmpty()));
    }

    private static boolean resultFollowsOtherBlock(JsonNode content) {
        return content.valueStream().dropWhile(OwnHistory::isResult).anyMatch(OwnHistory::isResult);
    }

    private static boolean isResult(JsonNode block) {
        return Wire.text(block, "type").equals("tool_result");
    }
}

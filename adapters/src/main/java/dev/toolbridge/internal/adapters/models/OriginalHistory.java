package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/**
 * A history for a provider of the client's own API. Each entry that the client sent goes on as it was, unless a stored turn
 * has taken the place of some of it. Only the rest is written anew.
 */
final class OriginalHistory {
    private final List<Message> history;
    private final Set<Message> intact = Collections.newSetFromMap(new IdentityHashMap<>());
    private final boolean unchanged;

    OriginalHistory(ChatRequest request, List<Message> history) {
        this.history = history;
        Set<Message> present = Collections.newSetFromMap(new IdentityHashMap<>());
        present.addAll(history);
        Set<Integer> touched = request.messages().stream()
                .filter(message -> !present.contains(message))
                .map(Message::position)
                .collect(Collectors.toSet());
        request.messages().stream()
                .filter(message -> !touched.contains(message.position()))
                .forEach(intact::add);
        this.unchanged =
                touched.isEmpty() && history.size() == request.messages().size();
    }

    boolean isUnchanged() {
        return unchanged;
    }

    /** The results that answer the model's last reply. */
    List<Message> latestResults() {
        int start = history.size();
        while (start > 0 && history.get(start - 1).role() != Message.Role.ASSISTANT) {
            start--;
        }
        return history.subList(start, history.size());
    }

    /**
     * The entries of the history.
     *
     * @param sent the client's entries
     * @param fit changes calls, and leaves each message in its place
     * @param write gives the entries for messages that are not intact
     */
    ArrayNode write(JsonNode sent, UnaryOperator<List<Message>> fit, Function<List<Message>, JsonNode> write) {
        List<Message> fitted = fit.apply(history);
        ArrayNode entries = Json.array();
        for (int start = 0, end; start < history.size(); start = end) {
            boolean asSent = intact.contains(history.get(start));
            end = start + 1;
            while (end < history.size() && intact.contains(history.get(end)) == asSent) {
                end++;
            }
            if (asSent) {
                // Pairing splits and reorders entries. A system prompt that is no entry has no position.
                history.subList(start, end).stream()
                        .mapToInt(Message::position)
                        .filter(position -> position >= 0)
                        .sorted()
                        .distinct()
                        .forEach(position -> entries.add(sent.get(position)));
            } else {
                write.apply(fitted.subList(start, end)).forEach(entries::add);
            }
        }
        return entries;
    }
}

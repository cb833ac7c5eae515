package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/**
 * A history for a provider of the client's own API. Each entry that the client sent goes on as it was, unless a stored turn
 * has taken the place of some of it. Only the rest is written anew.
 */
final class OriginalHistory {
    private final List<Message> history;
    private final Set<Message> intact;

    OriginalHistory(ChatRequest request, List<Message> history) {
        this.history = history;
        Set<Message> present = Collections.newSetFromMap(new IdentityHashMap<>(history.size()));
        present.addAll(history);
        Set<Integer> touched = new HashSet<>();
        for (Message message : request.messages()) {
            if (!present.contains(message)) {
                touched.add(message.position());
            }
        }
        this.intact = Collections.newSetFromMap(new IdentityHashMap<>(history.size()));
        for (Message message : request.messages()) {
            if (!touched.contains(message.position())) {
                intact.add(message);
            }
        }
    }

    /** Whether {@code history} is the very messages that the client sent. */
    @SuppressWarnings("ReferenceEquality")
    static boolean isUnchanged(ChatRequest request, List<Message> history) {
        List<Message> sent = request.messages();
        return history.size() == sent.size()
                && IntStream.range(0, sent.size()).allMatch(i -> history.get(i) == sent.get(i));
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
     * @param write gives the entries for messages that are not intact, from their place in the history
     */
    ArrayNode write(
            JsonNode sent, UnaryOperator<List<Message>> fit, BiFunction<Integer, List<Message>, JsonNode> write) {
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
                write.apply(start, fitted.subList(start, end)).forEach(entries::add);
            }
        }
        return entries;
    }
}

package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;

/**
 * Gathers the blocks for a client that does not stream. Of text and thinking it gets those of the last reply that had any,
 * since what a model says before a call is no part of its answer.
 */
final class BufferedOutput implements EventSink {
    private final EventSink client;
    private final List<Event> kept = new ArrayList<>();
    private final List<Event.BlockEnded> round = new ArrayList<>();
    private boolean lastRoundEnded;

    BufferedOutput(EventSink client) {
        this.client = client;
    }

    @Override
    public void accept(Event event) {
        if (event instanceof Event.BlockEnded end) {
            round.add(end);
        } else if (event instanceof Event.RoundStarted) {
            round.clear();
            client.accept(event);
        } else if (event instanceof Event.RoundEnded end) {
            endRound(end.last());
        } else if (event instanceof Event.ToolsListed
                || event instanceof Event.ToolEnded
                || event instanceof Event.ApprovalRequested) {
            (lastRoundEnded ? client : (EventSink) kept::add).accept(event);
        }
    }

    private void endRound(boolean last) {
        boolean hasText = round.stream()
                .anyMatch(end -> end.block().kind() == Block.Kind.TEXT
                        && !end.block().text().isBlank());
        Predicate<Event> text =
                event -> event instanceof Event.BlockEnded end && end.block().kind() == Block.Kind.TEXT;
        kept.removeIf(
                event -> event instanceof Event.BlockEnded end && end.block().kind() == Block.Kind.THINKING);
        if (hasText) {
            kept.removeIf(text);
        } else if (kept.stream().anyMatch(text)) {
            round.removeIf(text);
        }
        // The client's calls arrive after the blocks that followed them.
        round.sort(Comparator.comparingInt(Event.BlockEnded::index));
        kept.addAll(round);
        round.clear();
        if (last) {
            lastRoundEnded = true;
            kept.forEach(client::accept);
        }
    }
}

package dev.toolbridge.internal.core.toolloop;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Holds a round's text back, and passes that of the last one on as one block, restored. */
final class JsonAnswerRestorer implements EventSink {
    private final EventSink next;
    private final JsonAnswer answer;
    private final NavigableMap<Integer, String> texts = new TreeMap<>();

    JsonAnswerRestorer(EventSink next, JsonAnswer answer) {
        this.next = next;
        this.answer = answer;
    }

    @Override
    public void accept(Event event) {
        if (event instanceof Event.BlockStarted start && start.block().kind() == Block.Kind.TEXT) {
            texts.put(start.index(), "");
        } else if (event instanceof Event.BlockEnded end && texts.containsKey(end.index())) {
            texts.put(end.index(), end.block().text());
        } else if (!(event instanceof Event.BlockDelta delta && texts.containsKey(delta.index()))) {
            if (event instanceof Event.RoundEnded end && end.last() && !texts.isEmpty()) {
                release();
            }
            next.accept(event);
        }
    }

    private void release() {
        String all = String.join("", texts.values());
        String restored = answer.restore(all);
        // Commentary comes in a block of its own, before the answer.
        Block block = Block.of(
                Block.Kind.TEXT,
                restored != null
                        ? restored
                        : requireNonNullElse(answer.restore(texts.lastEntry().getValue()), all));
        next.accept(new Event.BlockStarted(texts.firstKey(), block, false, null));
        next.accept(new Event.BlockEnded(texts.firstKey(), block, null));
    }
}

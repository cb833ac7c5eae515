package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Keeps what a model says beside its answer from being joined to the JSON that the client asked for. Text that does not
 * start as JSON waits for the end of its round, and is passed on only if it turns out to be the whole answer.
 */
final class JsonAnswerFilter implements EventSink {
    private static final class Text {
        final List<Event> held = new ArrayList<>();
        boolean decided;
        boolean json;
    }

    private final EventSink next;
    private final Map<Integer, Text> texts = new LinkedHashMap<>();

    JsonAnswerFilter(EventSink next) {
        this.next = next;
    }

    @Override
    public void accept(Event event) {
        if (event instanceof Event.BlockStarted start && start.block().kind() == Block.Kind.TEXT) {
            texts.put(start.index(), new Text());
            take(start.index(), "", event);
        } else if (event instanceof Event.BlockDelta delta) {
            take(delta.index(), delta.piece(), event);
        } else if (event instanceof Event.BlockEnded end) {
            take(end.index(), end.block().text(), event);
        } else {
            if (event instanceof Event.RoundEnded end
                    && end.last()
                    && texts.values().stream().noneMatch(text -> text.json)) {
                texts.values().forEach(text -> text.held.forEach(next::accept));
            }
            next.accept(event);
        }
    }

    private void take(int index, String said, Event event) {
        Text text = texts.get(index);
        if (text == null || text.json) {
            next.accept(event);
            return;
        }
        text.held.add(event);
        if (!text.decided && !said.isBlank()) {
            char first = said.stripLeading().charAt(0);
            text.decided = true;
            // Once the JSON has begun, any later block may be more of it.
            text.json = first == '{' || first == '[' || texts.values().stream().anyMatch(other -> other.json);
            if (text.json) {
                text.held.forEach(next::accept);
                text.held.clear();
            }
        }
    }
}

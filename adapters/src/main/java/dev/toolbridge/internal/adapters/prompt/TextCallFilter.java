package dev.toolbridge.internal.adapters.prompt;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.StructuredContent;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Keeps the calls that {@link TextCalls} finds out of a reply's events. Those of a text without any pass as they came. */
public final class TextCallFilter implements EventSink {
    /** An event that waits until its block's text is safe up to {@code end}. */
    private record Held(Event event, int end) {}

    private static final class OpenText {
        final TextCalls.Scanner scanner;
        final Deque<Held> held = new ArrayDeque<>();
        int released;

        OpenText(TextCalls.Scanner scanner) {
            this.scanner = scanner;
        }
    }

    private final EventSink next;
    private final TextCalls calls;
    private final boolean tags;
    private final Map<Integer, OpenText> open = new HashMap<>();
    private boolean found;

    /** With {@code tags}, calls stay in the text, in the form that a {@link TagFilter} reads. */
    public TextCallFilter(EventSink next, TextCalls calls, boolean tags) {
        this.next = next;
        this.calls = calls;
        this.tags = tags;
    }

    @Override
    public void accept(Event event) {
        if (event instanceof Event.BlockStarted start && start.block().kind() == Block.Kind.TEXT) {
            OpenText text = new OpenText(calls.new Scanner());
            text.held.add(new Held(event, 0));
            open.put(start.index(), text);
        } else if (event instanceof Event.BlockDelta delta && open.containsKey(delta.index())) {
            grow(open.get(delta.index()), delta);
        } else if (event instanceof Event.BlockEnded end && open.containsKey(end.index())) {
            end(open.remove(end.index()), end);
        } else {
            next.accept(event);
        }
    }

    private void grow(OpenText text, Event.BlockDelta delta) {
        int safe = text.scanner.add(delta.piece());
        text.held.add(new Held(delta, text.scanner.length()));
        while (safe > 0 && !text.held.isEmpty() && text.held.getFirst().end() <= safe) {
            Held first = text.held.removeFirst();
            text.released = first.end();
            next.accept(first.event());
        }
    }

    private void end(OpenText text, Event.BlockEnded end) {
        String written = end.block().text();
        String kept = tags ? calls.inTags(written) : spoken(calls.split(written), text.released);
        if (kept.equals(written) || !kept.startsWith(text.scanner.text().substring(0, text.released))) {
            text.held.forEach(held -> next.accept(held.event()));
            next.accept(end);
            return;
        }
        found = true;
        if (kept.isEmpty()) {
            return;
        }
        String rest = kept.substring(text.released);
        for (Held held : text.held) {
            if (held.event() instanceof Event.BlockStarted start) {
                next.accept(
                        start.streamed()
                                ? start
                                : new Event.BlockStarted(start.index(), saying(kept, end.block()), false, null));
            } else if (held.event() instanceof Event.BlockDelta delta
                    && delta.piece().isEmpty()) {
                next.accept(new Event.BlockDelta(delta.index(), "", replaced(delta.wire(), written, kept)));
            } else if (held.event() instanceof Event.BlockDelta delta && !rest.isEmpty()) {
                next.accept(new Event.BlockDelta(delta.index(), rest, replaced(delta.wire(), delta.piece(), rest)));
                rest = "";
            }
        }
        next.accept(new Event.BlockEnded(end.index(), saying(kept, end.block()), replaced(end.wire(), written, kept)));
    }

    /** The text beside the calls, less the white space that sets them apart, as far as that has not been {@code released}. */
    private static String spoken(List<Part> parts, int released) {
        String text = Message.text(List.of(Message.of(Message.Role.ASSISTANT, parts)));
        return parts.stream().noneMatch(Part.Call.class::isInstance)
                ? text
                : text.substring(
                        0,
                        Math.max(
                                Math.min(released, text.length()),
                                text.stripTrailing().length()));
    }

    private static Block saying(String text, Block block) {
        return new Block(Block.Kind.TEXT, text, null, List.of(), List.of(), replaced(block.wire(), block.text(), text));
    }

    private static @Nullable WireForm replaced(@Nullable WireForm wire, String before, String after) {
        return wire == null
                ? null
                : new WireForm(
                        wire.format(),
                        StructuredContent.mapStrings(wire.json(), text -> text.equals(before) ? after : text));
    }

    /** {@code turn} with the calls in its text made calls. One that the server has parsed as well is not made twice. */
    public ModelTurn finish(ModelTurn turn) {
        if (!found || tags) {
            return turn;
        }
        List<Part.Call> parsed = turn.calls();
        List<Message> messages = new ArrayList<>();
        for (Message message : turn.messages()) {
            List<Part> parts = new ArrayList<>();
            for (Part part : message.parts()) {
                List<Part> split = part instanceof Part.Text text ? calls.split(text.text()) : List.of();
                if (split.stream().noneMatch(Part.Call.class::isInstance)) {
                    parts.add(part);
                    continue;
                }
                Optional.of(spoken(split, 0))
                        .filter(text -> !text.isEmpty())
                        .map(Part::text)
                        .ifPresent(parts::add);
                split.stream()
                        .filter(each -> each instanceof Part.Call call
                                && parsed.stream().noneMatch(other -> isSame(call, other)))
                        .forEach(parts::add);
            }
            // Other APIs have ids and signatures for a message as it was written.
            messages.add(
                    parts.equals(message.parts()) || message.extras().format().equals(ChatDialect.FORMAT)
                            ? message.withParts(parts)
                            : Message.of(message.role(), parts));
        }
        return turn.with(messages, turn.finish());
    }

    private static boolean isSame(Part.Call one, Part.Call other) {
        return one.name().equals(other.name()) && Wire.argumentObject(one).equals(Wire.argumentObject(other));
    }
}

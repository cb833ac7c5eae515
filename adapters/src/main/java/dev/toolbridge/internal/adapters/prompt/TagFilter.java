package dev.toolbridge.internal.adapters.prompt;

import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Takes the calls out of a reply that writes them as tagged text, and passes on only what is meant for the client. */
public final class TagFilter implements EventSink {
    /** The tag where it opens a result, as against a mention of it in prose. */
    private static final Pattern QUOTED_RESULT =
            Pattern.compile(PromptText.RESULT_OPEN + "(?:[ \\t]*\\R|\\s*(?=[{\\[<]))");

    /** All the text becomes one block, which follows the provider's others. */
    private static final int INDEX = 1 << 20;

    private final EventSink next;
    private final CallParser parser;
    private final StringBuilder said = new StringBuilder();

    /** White space is held back, since around a call it is only layout. */
    private final StringBuilder gap = new StringBuilder();

    private final List<Part> calls = new ArrayList<>();

    /** The open blocks of text, and whether each has had a piece. */
    private final Map<Integer, Boolean> texts = new HashMap<>();

    private boolean inventing;
    private boolean quoting;

    /** A call whose text {@code isQuotation} stays text. */
    public TagFilter(EventSink next, Predicate<String> isQuotation) {
        this.parser = new CallParser(this::take, isQuotation);
        this.next = next;
    }

    @Override
    public void accept(Event event) {
        if (event instanceof Event.BlockStarted start && start.block().kind() == Block.Kind.TEXT) {
            texts.put(start.index(), false);
        } else if (event instanceof Event.BlockDelta delta && texts.containsKey(delta.index())) {
            texts.merge(delta.index(), !delta.piece().isEmpty(), Boolean::logicalOr);
            parser.feed(delta.piece());
        } else if (event instanceof Event.BlockEnded end && texts.containsKey(end.index())) {
            if (Boolean.FALSE.equals(texts.remove(end.index()))) {
                parser.feed(end.block().text());
            }
        } else {
            next.accept(event);
        }
    }

    private void take(Part part) {
        if (inventing) {
            return;
        }
        if (!(part instanceof Part.Text piece)) {
            calls.add(part);
            return;
        }
        // A model that does not stop after its call makes up a result, and all that follows rests on that.
        int invented = calls.isEmpty() ? -1 : piece.text().indexOf(PromptText.RESULT_OPEN);
        inventing = invented >= 0;
        String text = withoutResultTags(inventing ? piece.text().substring(0, invented) : piece.text());
        String words = text.stripTrailing();
        if (!words.isEmpty()) {
            say(said.isEmpty() && !calls.isEmpty() ? words.stripLeading() : gap + words);
            gap.setLength(0);
        }
        gap.append(text, words.length(), text.length());
    }

    /** A model may quote a result in its answer, tags and all. The parser never cuts either tag in two. */
    private String withoutResultTags(String text) {
        Matcher opening = QUOTED_RESULT.matcher(text);
        quoting |= opening.find();
        return quoting ? opening.replaceAll("").replace(PromptText.RESULT_CLOSE, "") : text;
    }

    private void say(String text) {
        if (said.isEmpty()) {
            next.accept(new Event.BlockStarted(INDEX, Block.of(Block.Kind.TEXT, ""), true, null));
        }
        said.append(text);
        next.accept(new Event.BlockDelta(INDEX, text, null));
    }

    /** Ends the reply, and gives {@code turn} with the text and calls that were found in place of its own text. */
    public ModelTurn finish(ModelTurn turn) {
        parser.finish();
        if (calls.isEmpty() && !gap.isEmpty()) {
            say(gap.toString());
        }
        if (!said.isEmpty()) {
            next.accept(new Event.BlockEnded(INDEX, Block.of(Block.Kind.TEXT, said.toString()), null));
        }
        // Thinking is signed for a prompt and a reply that are both rewritten here, so it would be refused.
        List<Part> parts = new ArrayList<>();
        turn.messages()
                .forEach(message -> message.parts().stream()
                        .filter(part -> !(part instanceof Part.Text || part instanceof Part.Opaque))
                        .forEach(parts::add));
        parts.add(Part.text(said.toString()));
        parts.addAll(calls);
        Extras extras = turn.messages().size() == 1 ? turn.messages().get(0).extras() : Extras.NONE;
        return turn.with(
                List.of(new Message(
                        Message.Role.ASSISTANT,
                        parts,
                        extras.format().equals(ChatDialect.FORMAT) ? extras : Extras.NONE,
                        -1)),
                turn.finish());
    }
}

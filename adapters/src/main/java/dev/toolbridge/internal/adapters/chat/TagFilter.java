package dev.toolbridge.internal.adapters.chat;

import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.prompt.CallParser;
import dev.toolbridge.internal.adapters.prompt.PromptText;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.TurnListener;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Takes the calls out of a reply that writes them as tagged text, and passes on only what is meant for the client. */
final class TagFilter implements TurnListener {

    /** The tag where it opens a result, as against a mention of it in prose. */
    private static final Pattern QUOTED_RESULT =
            Pattern.compile(PromptText.RESULT_OPEN + "(?:[ \\t]*\\R|\\s*(?=[{\\[<]))");

    private final TurnListener listener;
    private final CallParser parser = new CallParser(this::accept);
    private final StringBuilder said = new StringBuilder();
    /** White space is held back, since around a call it is only layout. */
    private final StringBuilder gap = new StringBuilder();

    private final List<Part> calls = new ArrayList<>();
    private boolean inventing;
    private boolean quoting;

    TagFilter(TurnListener listener) {
        this.listener = listener;
    }

    @Override
    public void text(String text) {
        parser.feed(text);
    }

    @Override
    public void aside(Extras fields) {
        listener.aside(fields);
    }

    private void accept(Part part) {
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
        said.append(text);
        listener.text(text);
    }

    /** Ends the reply, and gives {@code turn} with the text and calls that were found in place of its own text. */
    ModelTurn finish(ModelTurn turn) {
        parser.finish();
        if (calls.isEmpty() && !gap.isEmpty()) {
            say(gap.toString());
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
        return turn.withMessages(List.of(new Message(
                Message.Role.ASSISTANT, parts, extras.format().equals(ChatDialect.FORMAT) ? extras : Extras.NONE, -1)));
    }
}

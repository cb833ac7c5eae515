package dev.toolbridge.internal.adapters.prompt;

import static dev.toolbridge.internal.adapters.prompt.PromptText.CALL_CLOSE;
import static dev.toolbridge.internal.adapters.prompt.PromptText.CALL_OPEN;
import static dev.toolbridge.internal.adapters.prompt.PromptText.RESULT_CLOSE;
import static dev.toolbridge.internal.adapters.prompt.PromptText.RESULT_OPEN;

import dev.toolbridge.internal.core.conversation.Part;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Splits one reply of a model into text and calls as it arrives. Text is held back only while it may be the start of a
 * tag, and where the reply was cut into chunks makes no difference. Not thread-safe.
 *
 * <p>A call inside the model's thinking, or inside a result that it quotes or invents, is text.
 */
public final class CallParser {
    /** A longer call is answered with an error, and not kept. */
    static final int MAX_CALL_CHARS = 4 * 1024 * 1024;

    private static final int MAX_GAP = 64;
    static final String THINK_OPEN = "<think>";
    static final String THINK_CLOSE = "</think>";
    private static final List<String> OPENERS = List.of(CALL_OPEN, RESULT_OPEN, THINK_OPEN);
    private static final List<String> CALL_ENDERS = List.of(CALL_CLOSE, CALL_OPEN);

    private enum State {
        TEXT,
        /** After an opening tag, which may yet turn out to be a mention in prose. */
        OPENED,
        CALL,
        /** Inside thinking or a result. */
        QUOTED
    }

    private final Consumer<Part> out;
    private final Predicate<String> isQuotation;
    private final StringBuilder text = new StringBuilder();
    private final StringBuilder tag = new StringBuilder();
    private final StringBuilder call = new StringBuilder();
    private State state = State.TEXT;
    private String opener = "";
    private List<String> awaited = OPENERS;
    private boolean inString;
    private boolean escaped;
    private boolean spoke;

    /** {@code out} gets {@link Part.Text} and {@link Part.Call} parts, in order. */
    public CallParser(Consumer<Part> out) {
        this(out, call -> false);
    }

    /** A call whose text {@code isQuotation} stays text. */
    CallParser(Consumer<Part> out, Predicate<String> isQuotation) {
        this.out = out;
        this.isQuotation = isQuotation;
    }

    /** The parts of a whole reply, without the white space that sets calls apart. */
    public static List<Part> parse(String reply) {
        List<Part> parts = new ArrayList<>();
        CallParser parser = new CallParser(parts::add);
        parser.scan(reply);
        parser.finish();
        if (parts.stream().anyMatch(Part.Call.class::isInstance)) {
            parts.replaceAll(part ->
                    part instanceof Part.Text said ? Part.text(said.text().strip()) : part);
            parts.removeIf(part -> part instanceof Part.Text said && said.text().isEmpty());
        }
        return parts;
    }

    public void feed(CharSequence chunk) {
        scan(chunk);
        flushText();
    }

    /** Ends the reply. A call that lacks only its closing tag counts, since that tag is a common stop sequence. */
    public void finish() {
        if (state == State.CALL || (state == State.OPENED && opener.equals(CALL_OPEN))) {
            endCall();
        } else if (state == State.OPENED) {
            text.append(opener).append(call);
        } else {
            text.append(tag);
        }
        tag.setLength(0);
        flushText();
    }

    private void scan(CharSequence chunk) {
        for (int i = 0; i < chunk.length(); i++) {
            accept(chunk.charAt(i));
        }
    }

    private void accept(char c) {
        if (state == State.OPENED) {
            decide(c);
        } else if (!tag.isEmpty()) {
            extendTag(c);
        } else if (c == '<' && !inString) {
            tag.append(c);
        } else {
            keep(c);
        }
    }

    private void decide(char c) {
        if (Character.isWhitespace(c) && call.length() < MAX_GAP) {
            call.append(c);
            return;
        }
        // A backtick straight after the tag closes a code span around it.
        boolean fence = c == '`' && !call.isEmpty();
        boolean meant = c == '{' || c == '[' || c == '<' || fence || call.indexOf("\n") >= 0;
        if (meant && opener.equals(CALL_OPEN)) {
            enter(State.CALL, CALL_ENDERS);
        } else {
            text.append(opener).append(call);
            call.setLength(0);
            enter(meant ? State.QUOTED : State.TEXT, meant ? List.of(RESULT_CLOSE) : OPENERS);
        }
        accept(c);
    }

    private void extendTag(char c) {
        String seen = tag.toString() + c;
        if (awaited.contains(seen)) {
            tag.setLength(0);
            onTag(seen);
        } else if (awaited.stream().anyMatch(each -> each.startsWith(seen))) {
            tag.append(c);
        } else {
            tag.setLength(0);
            for (int i = 0; i < seen.length() - 1; i++) {
                keep(seen.charAt(i));
            }
            accept(c);
        }
    }

    private void onTag(String found) {
        if (state == State.CALL) {
            endCall();
        }
        if (found.equals(CALL_OPEN) || found.equals(RESULT_OPEN)) {
            opener = found;
            enter(State.OPENED, List.of());
        } else if (!found.equals(CALL_CLOSE)) {
            text.append(found);
            // Thinking opens a reply. Later on, its tag is only a word.
            if (found.equals(THINK_OPEN) && !spoke) {
                enter(State.QUOTED, List.of(THINK_CLOSE));
            } else {
                enter(State.TEXT, OPENERS);
            }
        }
        spoke = true;
    }

    private void keep(char c) {
        if (state != State.CALL) {
            text.append(c);
            spoke |= !Character.isWhitespace(c);
            return;
        }
        if (call.length() <= MAX_CALL_CHARS) {
            call.append(c);
        }
        // No JSON string spans lines, so one stray quote cannot swallow the calls after it.
        inString = c != '\n' && inString != (c == '"' && !escaped);
        escaped = inString && c == '\\' && !escaped;
    }

    private void endCall() {
        flushText();
        if (call.length() > MAX_CALL_CHARS) {
            out.accept(CallBodies.unreadable("", "The call is longer than " + MAX_CALL_CHARS + " characters."));
        } else if (call.chars().anyMatch(Character::isLetter) && isQuotation.test(CALL_OPEN + call)) {
            text.append(CALL_OPEN).append(call).append(CALL_CLOSE);
        } else {
            CallBodies.read(call.toString()).forEach(out);
        }
        call.setLength(0);
        inString = false;
        escaped = false;
        enter(State.TEXT, OPENERS);
    }

    private void enter(State next, List<String> tags) {
        state = next;
        awaited = tags;
    }

    private void flushText() {
        if (!text.isEmpty()) {
            out.accept(Part.text(text.toString()));
            text.setLength(0);
        }
    }
}

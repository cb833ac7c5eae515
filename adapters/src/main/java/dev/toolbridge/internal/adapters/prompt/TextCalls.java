package dev.toolbridge.internal.adapters.prompt;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Arguments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

/**
 * Finds the calls that a server left in a model's text. A call counts if it names an offered tool, and stands neither in
 * thinking, in code, nor in a quotation of a tool's result. Text is held back from the first thing that may open one.
 */
public final class TextCalls {
    /** For a reply whose tools are not known: any name counts, so only what is marked as a call does. */
    static final TextCalls MARKED = new TextCalls(name -> Json.object(), text -> false, false);

    /** Each try may read to the end of the text. */
    private static final int MAX_FALSE_STARTS = 64;

    private static final Pattern ATTEMPTED_NAME = Pattern.compile("(?:\"name\"\\s*:\\s*\"|<function=)([\\w.-]{1,128})");
    private static final String FENCE = "```";
    private static final Pattern MARKED_START =
            Pattern.compile("\\s*+(?:```\\w{0,16}\\s*+)?(?:" + CallSyntax.OPENER.pattern() + ")");
    private static final Pattern ANY_START = Pattern.compile(MARKED_START.pattern()
            + "|\\s*+(?:```\\w{0,16}\\s*+)?(?:\\[?\\s*+\\{\\s*+\"(?:name|type)\"|\\[[\\w.-]{1,64}\\()");

    private final Function<String, @Nullable JsonNode> schemas;
    private final Predicate<String> isQuotation;
    private final boolean bare;

    /**
     * @param schemas gives the schema of the offered tool of a name, or null
     * @param isQuotation whether the text of a call stands in a tool's result
     * @param bare whether a reply that is nothing but a call's JSON, or a list of calls in Python, is one
     */
    public TextCalls(Function<String, @Nullable JsonNode> schemas, Predicate<String> isQuotation, boolean bare) {
        this.schemas = schemas;
        this.isQuotation = isQuotation;
        this.bare = bare;
    }

    /** The call that a provider has quoted as a model's failed attempt, as far as it can be read; null if it names no tool. */
    public static Part.@Nullable Call attempted(String written) {
        for (Part part : new TextCalls(name -> Json.object(), text -> false, true).split(written)) {
            if (part instanceof Part.Call call) {
                return call;
            }
        }
        Matcher name = ATTEMPTED_NAME.matcher(written);
        return name.find() ? Part.Call.of(null, name.group(1), StringNode.valueOf(written), Extras.NONE) : null;
    }

    public boolean isQuotation(String call) {
        return isQuotation.test(call);
    }

    /** Follows one text as it grows. */
    final class Scanner {
        private final StringBuilder text = new StringBuilder();
        private final Matcher opener = CallSyntax.OPENER.matcher("");
        private boolean begun;
        private boolean holding;
        private int safe;

        /** Adds a piece, and gives the length of the text that is sure to be no part of a call. */
        int add(String piece) {
            text.append(piece);
            if (!begun && !holding) {
                Matcher start = (bare ? ANY_START : MARKED_START).matcher(text);
                holding = start.lookingAt() || (start.hitEnd() && text.length() > 1_024);
                begun = !holding && !start.hitEnd();
            }
            for (; begun && !holding && safe < text.length(); safe++) {
                if (mayOpen(text, safe)) {
                    holding = opener.reset(text).region(safe, text.length()).lookingAt();
                    if (holding || opener.hitEnd()) {
                        break;
                    }
                }
            }
            return safe;
        }

        int length() {
            return text.length();
        }

        String text() {
            return text.toString();
        }
    }

    /** A backtick before it makes it a mention. */
    private static boolean mayOpen(CharSequence text, int at) {
        char c = text.charAt(at);
        return (c == '<' || c == '[' || c == ']') && (at == 0 || text.charAt(at - 1) != '`');
    }

    /** The text and the calls of a whole reply, in order. Without calls, that is the reply alone. */
    List<Part> split(String text) {
        List<Part> whole = List.of(Part.text(text));
        String unfenced = Arguments.unfenced(text);
        if ((bare ? ANY_START : MARKED_START).matcher(text).lookingAt()) {
            CallSyntax.Found only = new CallSyntax(unfenced, schemas).read(0, bare);
            if (only != null && unfenced.substring(only.end()).isBlank()) {
                return isQuotation.test(only.source()) ? whole : List.copyOf(only.calls());
            }
        }
        List<Part> parts = new ArrayList<>();
        CallSyntax syntax = new CallSyntax(text, schemas);
        Matcher opener = CallSyntax.OPENER.matcher(text);
        int taken = 0;
        int falseStarts = 0;
        boolean inCode = false;
        for (int at = endOfThinking(text); at < text.length() && falseStarts < MAX_FALSE_STARTS; at++) {
            if (text.startsWith(FENCE, at)) {
                inCode = !inCode;
                at += FENCE.length() - 1;
            } else if (text.startsWith(PromptText.RESULT_OPEN, at) && mayOpen(text, at)) {
                int end = text.indexOf(PromptText.RESULT_CLOSE, at);
                if (taken > 0 || end < 0) {
                    // After a call, the model has made the result up, and all that follows rests on that.
                    return taken == 0 ? whole : withRest(parts, text.substring(taken, at));
                }
                at = end;
            } else if (!inCode
                    && mayOpen(text, at)
                    && opener.region(at, text.length()).lookingAt()) {
                CallSyntax.Found found = syntax.read(at, false);
                if (found == null) {
                    falseStarts++;
                    continue;
                }
                if (!isQuotation.test(found.source())) {
                    withRest(parts, text.substring(taken, at)).addAll(found.calls());
                    taken = found.end();
                }
                at = found.end() - 1;
            }
        }
        return taken == 0 ? whole : withRest(parts, text.substring(taken));
    }

    private static List<Part> withRest(List<Part> parts, String text) {
        if (!text.isEmpty()) {
            parts.add(Part.text(text));
        }
        return parts;
    }

    /** Some chat templates write the opening tag themselves. */
    private static int endOfThinking(String text) {
        int end = text.indexOf(CallParser.THINK_CLOSE);
        if (text.stripLeading().startsWith(CallParser.THINK_OPEN)) {
            return end < 0 ? text.length() : end;
        }
        return end < 0 || text.lastIndexOf(CallParser.THINK_OPEN, end) >= 0 ? 0 : end;
    }

    /** {@code text} with each call in the one form that {@link CallParser} reads. */
    String inTags(String text) {
        StringBuilder tagged = new StringBuilder();
        split(text)
                .forEach(part -> tagged.append(
                        part instanceof Part.Call call
                                ? PromptText.tagged(call, Wire.argumentObject(call))
                                : ((Part.Text) part).text()));
        return tagged.toString();
    }
}

package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.TreeSize;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * Cuts the results that are too long for one model, and answers the tool with which it reads the rest. The transcript
 * keeps each result whole, so a result is known by its place among all of them.
 */
public final class LargeResults {
    static final Tool READER = Tool.of(
            "read_result",
            "Reads or searches the part of a tool's result that was left out for its length.",
            (ObjectNode) Json.parse("""
{"type": "object", "required": ["result"], "properties": {
  "result": {"type": "integer", "description": "The result's number, from the notice in it."},
  "offset": {"type": "integer", "description": "The character to start at; 0 by default."},
  "search": {"type": "string", "description": "Text to look for, in any case. Gives each match with its surroundings and its offset."}}}"""));

    private static final int MATCH_CONTEXT = 200;

    private final int maxChars;
    private final Predicate<String> isClients;

    /** The results of the client's own tools are the client's to cut. */
    LargeResults(int maxChars, Predicate<String> isClients) {
        this.maxChars = maxChars;
        this.isClients = isClients;
    }

    /** Quick, and wrong only towards yes. */
    boolean mayCut(List<Message> history) {
        for (Message message : history) {
            if (message.role() == Message.Role.TOOL
                    && message.position() < 0
                    && message.parts().stream().anyMatch(part -> mayCut((Part.Result) part))) {
                return true;
            }
        }
        return false;
    }

    private boolean mayCut(Part.Result answered) {
        ToolResult result = answered.result();
        long size = result.structured() == null ? 0 : TreeSize.weigh(result.structured());
        for (Content block : result.content()) {
            if (block instanceof Content.Text text) {
                size += text.text().length() + 1;
            } else if (block instanceof Content.Embedded resource) {
                size += resource.data().length() + resource.uri().length() + MATCH_CONTEXT;
            } else {
                size += TreeSize.weigh(block.extras()) + MATCH_CONTEXT;
            }
        }
        return size > maxChars && !isClients.test(answered.call().name());
    }

    /** The length of the longest result that the bridge has added to {@code history}. */
    public static int longest(List<Message> history) {
        return history.stream()
                .filter(message -> message.position() < 0)
                .flatMap(LargeResults::results)
                .mapToInt(result -> text(ResultParts.of(result.result())).length())
                .max()
                .orElse(0);
    }

    /** The very same list if nothing is too long. {@code reader} is the name of that tool, if it is offered. */
    List<Message> cut(List<Message> history, @Nullable String reader) {
        List<Message> shown = history;
        int number = 0;
        for (int i = 0; i < history.size(); i++) {
            Message message = history.get(i);
            for (int j = 0; j < message.parts().size(); j++) {
                if (!(message.parts().get(j) instanceof Part.Result result)) {
                    continue;
                }
                number++;
                ToolResult cut = message.position() < 0 && mayCut(result) ? cut(result.result(), number, reader) : null;
                if (cut != null) {
                    List<Part> parts = new ArrayList<>(shown.get(i).parts());
                    parts.set(j, new Part.Result(result.call(), cut, Extras.NONE));
                    shown = new ArrayList<>(shown);
                    shown.set(i, message.withParts(parts));
                }
            }
        }
        return shown;
    }

    /** The end is kept too, since that is where logs and the bridge itself say what matters. */
    private @Nullable ToolResult cut(ToolResult result, int number, @Nullable String reader) {
        List<Part> parts = ResultParts.of(result);
        String text = text(parts);
        if (text.length() <= maxChars) {
            return null;
        }
        int headEnd = boundary(text, pageChars() * 5 / 6);
        int tailStart = boundary(text, text.length() - pageChars() / 6);
        String notice = "[This result has " + text.length() + " characters, and those from " + headEnd + " to "
                + tailStart + " are left out."
                + (reader == null
                        ? ""
                        : " To read or search them, call " + reader + " with \"result\": " + number
                                + " and an \"offset\" or a \"search\".")
                + "]";
        parts.removeIf(Part.Text.class::isInstance);
        parts.add(0, Part.text(text.substring(0, headEnd) + "\n" + notice + "\n" + text.substring(tailStart)));
        return ResultParts.toResult(parts, result.error());
    }

    /** Leaves room for a notice, so that a page is never cut itself. */
    private int pageChars() {
        return (int) Math.min(maxChars * 3L / 4, Integer.MAX_VALUE / 6);
    }

    /** Answers a call to {@link #READER}. */
    ToolResult read(List<Message> history, ObjectNode arguments) {
        int number = arguments.path("result").asInt(0);
        Optional<Part.Result> result = number < 1
                ? Optional.empty()
                : history.stream()
                        .flatMap(LargeResults::results)
                        .skip(number - 1L)
                        .findFirst();
        if (result.isEmpty()) {
            return ToolResult.failure(
                    "There is no such result. Give as \"result\" the number from the notice in the result that was cut.");
        }
        String text = text(ResultParts.of(result.get().result()));
        int offset = arguments.path("offset").asInt(0);
        if (offset < 0 || offset >= text.length()) {
            return ToolResult.failure("\"offset\" must be from 0 to " + (text.length() - 1) + ".");
        }
        String wanted = arguments.path("search").asString("");
        if (!wanted.isEmpty()) {
            return ToolResult.text(search(text, wanted, offset));
        }
        int end = boundary(text, offset + pageChars());
        return ToolResult.text(text.substring(boundary(text, offset), end)
                + (end < text.length()
                        ? "\n[More follows at offset " + end + " of " + text.length() + ".]"
                        : "\n[That is the end.]"));
    }

    private String search(String text, String wanted, int offset) {
        String start = wanted.substring(0, boundary(wanted, MATCH_CONTEXT));
        Matcher match = Pattern.compile(start, Pattern.LITERAL | Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE)
                .matcher(text);
        StringBuilder found = new StringBuilder();
        for (int at = offset; match.find(at); ) {
            int from = boundary(text, Math.max(at, match.start() - MATCH_CONTEXT));
            at = boundary(text, match.end() + MATCH_CONTEXT);
            if (!found.isEmpty() && found.length() + at - from > pageChars()) {
                return found + "[More matches follow at offset " + from + ".]";
            }
            found.append("[Offset ")
                    .append(from)
                    .append("] ")
                    .append(text, from, at)
                    .append('\n');
        }
        return found.isEmpty() ? "[No match.]" : found.toString();
    }

    private static Stream<Part.Result> results(Message message) {
        return message.parts().stream().filter(Part.Result.class::isInstance).map(Part.Result.class::cast);
    }

    private static String text(List<Part> parts) {
        return ResultParts.joined(
                parts.stream().filter(Part.Text.class::isInstance).toList());
    }

    /** {@code at}, inside the text and not inside a character. */
    private static int boundary(String text, int at) {
        if (at >= text.length()) {
            return text.length();
        }
        return at > 0 && Character.isLowSurrogate(text.charAt(at)) ? at - 1 : at;
    }
}

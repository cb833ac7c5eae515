package dev.toolbridge.internal.adapters.prompt;

import dev.toolbridge.internal.core.conversation.StructuredContent;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** A cursor that reads values as JSON, Python and Gemma write them. Each method skips white space first, and gives null for what is not there. */
final class Literals {
    private static final int MAX_DEPTH = 64;
    private static final Pattern WORD = Pattern.compile("[\\w.+$-]++");
    private static final Pattern DELIMITED = Pattern.compile("(<\\|\"\\|>|<escape>)(.*?)\\1", Pattern.DOTALL);
    private static final Pattern ESCAPE = Pattern.compile("\\\\(u\\p{XDigit}{4}|.)", Pattern.DOTALL);

    private final String text;
    private int at;

    Literals(String text) {
        this.text = text;
    }

    /** The one value that is all of {@code text}. */
    static @Nullable JsonNode whole(String text) {
        Literals cursor = new Literals(text);
        JsonNode value = cursor.value();
        return text.substring(cursor.at).isBlank() ? value : null;
    }

    int position() {
        return at;
    }

    void moveTo(int position) {
        at = position;
    }

    private int next() {
        int next = at;
        while (next < text.length() && Character.isWhitespace(text.charAt(next))) {
            next++;
        }
        return next;
    }

    boolean isAt(char c) {
        return next() < text.length() && text.charAt(next()) == c;
    }

    boolean take(char c) {
        boolean found = isAt(c);
        at = found ? next() + 1 : at;
        return found;
    }

    @Nullable
    Matcher take(Pattern pattern) {
        Matcher match = pattern.matcher(text).region(next(), text.length());
        if (!match.lookingAt()) {
            return null;
        }
        at = match.end();
        return match;
    }

    /** An object or a list in strict JSON. */
    @Nullable
    JsonNode json() {
        int start = at;
        return value() == null
                ? null
                : StructuredContent.parse(text.substring(start, at)).orElse(null);
    }

    @Nullable
    JsonNode value() {
        return value(0);
    }

    private @Nullable JsonNode value(int depth) {
        if (depth > MAX_DEPTH) {
            return null;
        }
        if (take('{')) {
            return fields(':', '}', depth + 1);
        }
        if (take('[')) {
            return elements(depth + 1);
        }
        String string = string();
        if (string != null) {
            return StringNode.valueOf(string);
        }
        Matcher word = take(WORD);
        try {
            return word == null
                    ? null
                    : Json.parse(
                            switch (word.group()) {
                                case "True" -> "true";
                                case "False" -> "false";
                                case "None" -> "null";
                                default -> word.group();
                            });
        } catch (MalformedJsonException noValue) {
            return null;
        }
    }

    private @Nullable JsonNode elements(int depth) {
        ArrayNode list = Json.array();
        while (!take(']')) {
            JsonNode element = value(depth);
            if (element == null || !(take(',') || isAt(']'))) {
                return null;
            }
            list.add(element);
        }
        return list;
    }

    /** Named values, up to and with {@code end}. */
    @Nullable
    JsonNode fields(char separator, char end, int depth) {
        ObjectNode object = Json.object();
        while (!take(end)) {
            Matcher word = take(WORD);
            String key = word == null ? string() : word.group();
            JsonNode value = key != null && take(separator) ? value(depth) : null;
            if (value == null || !(take(',') || isAt(end))) {
                return null;
            }
            object.set(key, value);
        }
        return object;
    }

    private @Nullable String string() {
        if (!isAt('"') && !isAt('\'')) {
            Matcher delimited = take(DELIMITED);
            return delimited == null ? null : delimited.group(2);
        }
        int start = next();
        for (int end = start + 1; end < text.length(); end += text.charAt(end) == '\\' ? 2 : 1) {
            if (text.charAt(end) == text.charAt(start)) {
                at = end + 1;
                return ESCAPE.matcher(text.substring(start + 1, end))
                        .replaceAll(escape -> Matcher.quoteReplacement(unescaped(escape.group(1))));
            }
        }
        return null;
    }

    private static String unescaped(String escape) {
        return switch (escape) {
            case "n" -> "\n";
            case "t" -> "\t";
            case "r" -> "\r";
            case "b" -> "\b";
            case "f" -> "\f";
            case "\"", "'", "\\", "/" -> escape;
            default ->
                escape.length() == 1 ? "\\" + escape : String.valueOf((char) Integer.parseInt(escape.substring(1), 16));
        };
    }
}

package dev.toolbridge.internal.netty.app.init;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import tools.jackson.databind.node.StringNode;

/** Writes YAML, or JSON with comments and trailing commas. Any comment that it makes of entries can be undone line by line. */
final class CommentedDocument {
    private static final Pattern PLAIN = Pattern.compile("(?!(?i:true|false|null)$)([A-Za-z_/]|~/|\\./)[\\w./-]*");
    private static final Pattern UNPRINTABLE =
            Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Z}\\uFFFE\\uFFFF&&[^ ]&&[\\x00-\\uFFFF]]");

    private final boolean json;
    private final String commentMark;
    private final StringBuilder text = new StringBuilder();
    private String indent;

    CommentedDocument(boolean json) {
        this.json = json;
        this.commentMark = json ? "// " : "# ";
        this.indent = json ? "  " : "";
    }

    void comment(String content) {
        commentedOut(() -> line(content));
    }

    void commentedOut(Runnable entries) {
        within(commentMark, entries);
    }

    void blankLine() {
        text.append('\n');
    }

    void section(String key, Runnable entries) {
        line(scalar(key) + (json ? ": {" : ":"));
        within("  ", entries);
        if (json) {
            line("},");
        }
    }

    /** {@code value} is text, a number, or a list or a map of them. */
    void entry(String key, Object value) {
        line(scalar(key) + ": " + inOneLine(value) + (json ? "," : ""));
    }

    @Override
    public String toString() {
        return json ? "{\n" + text + "}\n" : text.toString();
    }

    private void within(String more, Runnable entries) {
        String outer = indent;
        indent += more;
        entries.run();
        indent = outer;
    }

    private String inOneLine(Object value) {
        if (value instanceof List<?> list) {
            return list.stream().map(this::inOneLine).collect(Collectors.joining(", ", "[", "]"));
        }
        if (value instanceof Map<?, ?> map) {
            return map.entrySet().stream()
                    .map(entry -> inOneLine(entry.getKey()) + ": " + inOneLine(entry.getValue()))
                    .collect(Collectors.joining(", ", "{", "}"));
        }
        return value instanceof String string ? scalar(string) : value.toString();
    }

    private String scalar(String string) {
        return !json && PLAIN.matcher(string).matches() ? string : Json.text(StringNode.valueOf(string));
    }

    /** Other people's names must not end a line or a comment. In quotes, the escape stands for the character. */
    private void line(String content) {
        text.append(indent)
                .append(UNPRINTABLE
                        .matcher(content)
                        .replaceAll(found -> String.format(
                                Locale.ROOT, "\\\\u%04x", (int) found.group().charAt(0))))
                .append('\n');
    }
}

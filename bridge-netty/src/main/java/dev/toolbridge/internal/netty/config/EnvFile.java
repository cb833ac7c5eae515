package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.text.SavedText;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Reads the {@code NAME=value} lines of a {@code .env} file. */
final class EnvFile {
    private static final Pattern LINE = Pattern.compile(
            "^[ \\t]*(?:export[ \\t]+)?([\\w.-]+)[ \\t]*=[ \\t]*(?:\"([^\"\\\\]*+(?:\\\\.[^\"\\\\]*+)*+)\"|'([^']*)'|(.*))",
            // Otherwise a value would end at U+0085 or U+2028.
            Pattern.MULTILINE | Pattern.UNIX_LINES);

    private EnvFile() {}

    static Map<String, String> read(Setting file) {
        Map<String, String> variables = new LinkedHashMap<>();
        if (!file.isPresent()) {
            return variables;
        }
        Path path = file.path();
        String text;
        try {
            text = SavedText.decode(Documents.bytes(path));
        } catch (IllegalArgumentException e) {
            throw file.invalid(String.valueOf(e.getMessage()));
        }
        LINE.matcher(text.replace("\r\n", "\n").replace('\r', '\n'))
                .results()
                .forEach(line -> variables.put(line.group(1), value(line)));
        return variables;
    }

    private static String value(MatchResult line) {
        if (line.group(2) != null) {
            return line.group(2).replace("\\n", "\n").replace("\\\"", "\"");
        }
        return line.group(3) != null
                ? line.group(3)
                : line.group(4).replaceFirst("(^|\\s)#.*", "").strip();
    }
}

package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.text.Invisibles;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;

/** Points out the {@link Invisibles} in a file. To a parser they are text, so they break it or change what it means. */
final class InvisibleCharacters {
    private static final Logger log = LoggerFactory.getLogger(InvisibleCharacters.class);
    private static final Pattern LINE_OF_ERROR = Pattern.compile("at line (\\d+)");
    /** Quoted text and comments, where they do no harm to the syntax. */
    private static final Pattern HARMLESS = Pattern.compile("\"[^\"]*\"|'[^']*'|(?:^|(?<= ))(?:#|//).*");

    private InvisibleCharacters() {}

    /** What to add to a parser's {@code error}: the nearest one at or before its line, if there is one. */
    static String afterSyntaxError(String error, String text) {
        List<String> lines = text.lines().toList();
        Matcher where = LINE_OF_ERROR.matcher(error);
        int last = where.find() ? Math.min(Integer.parseInt(where.group(1)), lines.size()) : lines.size();
        for (int number = last; number > 0; number--) {
            String syntax = HARMLESS.matcher(lines.get(number - 1))
                    .replaceAll(found -> " ".repeat(found.group().length()));
            if (Invisibles.indexIn(syntax) >= 0) {
                return "; " + describe(syntax, number);
            }
        }
        return "";
    }

    /** Names the first one in {@code part}, a key or a value, with its place in the file's {@code text}. */
    static Optional<String> in(String part, String text) {
        int at = Invisibles.indexIn(part);
        if (at < 0) {
            return Optional.empty();
        }
        // YAML folds lines, so only the word around it is sure to stand in the file as it does here.
        int start = part.lastIndexOf(' ', at) + 1;
        int end = part.indexOf(' ', at);
        String word = part.substring(start, end < 0 ? part.length() : end);
        List<String> lines = text.lines().toList();
        return IntStream.range(0, lines.size())
                .filter(index -> lines.get(index).contains(word))
                .mapToObj(index -> describe(" ".repeat(lines.get(index).indexOf(word)) + word, index + 1))
                .findFirst()
                .or(() -> Invisibles.nameFirst(part).map(name -> "it has " + name));
    }

    private static String describe(String line, int number) {
        return "line " + number + " has " + Invisibles.nameFirst(line).orElseThrow() + " at column "
                + (Invisibles.indexIn(line) + 1) + ": delete it, or type a plain space in its place";
    }

    /** Refuses a key that starts or ends with one, as after indentation that is none, and warns of such a value. */
    static void check(Setting setting) {
        JsonNode json = setting.json();
        if (json.isString() && isAtAnEnd(json.stringValue())) {
            log.warn("{}", setting.invalid("is read as it stands").getMessage());
        } else if (json.isArray()) {
            setting.elements().forEach(InvisibleCharacters::check);
        } else if (json.isObject()) {
            setting.entries().forEach((key, entry) -> {
                if (isAtAnEnd(key)) {
                    throw entry.invalid("is not the key that it seems to be");
                }
                // A schema describes other people's data, whose keys may be anything.
                if (!entry.json().has("properties")) {
                    check(entry);
                }
            });
        }
    }

    private static boolean isAtAnEnd(String text) {
        return !text.isEmpty()
                && (Invisibles.isInvisible(text.charAt(0)) || Invisibles.isInvisible(text.charAt(text.length() - 1)));
    }
}

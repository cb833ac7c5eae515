package dev.toolbridge.internal.netty.config;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Gets past the parser what it refuses and other common parsers read. Characters are masked by private-use ones, which
 * mean nothing to YAML, and are put back in the scalars that hold them. Lines keep their numbers.
 */
final class LenientYaml {
    /** Plane 15, with room for the whole of plane 0. */
    private static final int MASK = 0xF0000;

    private static final Pattern MASKED = Pattern.compile("[\\x{F0000}-\\x{FFFFF}]");
    private static final Pattern MASKED_ESCAPE = Pattern.compile("\\x{F005C}(.)");

    /** After the header of a block scalar, the parser takes them for its indentation. */
    private static final Pattern BLANK_FIRST_LINES =
            Pattern.compile("([|>][+-]?[ \\t]*(?: #.*)?\\r?\\n)([ \\t\\r\\n]*\\n|[ \\t]+\\z)");

    private static final Pattern BLANK_WITH_TAB = Pattern.compile("^ *\\t[ \\t]*$", Pattern.MULTILINE);
    /** Text that was decoded as Latin-1 has them for its quotes and dashes. */
    private static final Pattern UNPRINTABLE = Pattern.compile("[\\x7F-\\x84\\x86-\\x9F\\uFFFE\\uFFFF]");

    private static final Pattern ESCAPE = Pattern.compile("\\\\(.)");
    private static final Pattern LONE_DASH = Pattern.compile("(?<=[\\[, ])-(?=[,\\]}])");
    private static final Pattern ANCHOR = Pattern.compile("(?<=[\\s\\[,])[&*][^\\s,\\[\\]{}]+");

    private LenientYaml() {}

    /** The same text if there is nothing to do, or if masks could not be told from its own characters. */
    static String mask(String yaml) {
        if (MASKED.matcher(yaml).find()) {
            return yaml;
        }
        String text = BLANK_FIRST_LINES
                .matcher(yaml)
                .replaceAll(found -> "$1" + found.group(2).replaceAll("[ \\t]", ""));
        text = BLANK_WITH_TAB.matcher(text).replaceAll("");
        text = UNPRINTABLE
                .matcher(text)
                .replaceAll(found -> masked(found.group().charAt(0)));
        text = ESCAPE.matcher(text).replaceAll(found -> "LP\t".contains(found.group(1)) ? masked('\\') + "$1" : "$0");
        text = LONE_DASH.matcher(text).replaceAll(masked('-'));
        return ANCHOR.matcher(text)
                .replaceAll(found -> Matcher.quoteReplacement(
                        found.group().replace(".", masked('.')).replace("/", masked('/'))));
    }

    private static String masked(char original) {
        return Character.toString(MASK + original);
    }

    /** Only within double quotes does a backslash start an escape. */
    static String unmask(String scalar, boolean doubleQuoted) {
        String text = !doubleQuoted
                ? scalar
                : MASKED_ESCAPE.matcher(scalar).replaceAll(escape -> switch (escape.group(1)) {
                    case "L" -> "\u2028";
                    case "P" -> "\u2029";
                    default -> "$1";
                });
        return MASKED.matcher(text)
                .replaceAll(found -> Matcher.quoteReplacement(
                        Character.toString(found.group().codePointAt(0) - MASK)));
    }
}

package dev.toolbridge.internal.core.schema;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/**
 * An ECMA-262 regular expression, translated for {@link Pattern}. It matches by code point, as with the {@code u} flag,
 * but allows the stray braces and escaped punctuation that only work without that flag.
 */
final class EcmaPattern {
    private static final String SPACE = "\\t-\\r\\p{Zs}\\u2028\\u2029\\uFEFF";
    private static final String ANY = "\\x{0}-\\x{10FFFF}";
    private static final Pattern QUANTIFIER = Pattern.compile("(?:[*+?]|\\{\\d+(?:,\\d*)?})\\??");
    private static final Pattern GROUP_KIND = Pattern.compile("\\?(?:[:=!]|<[=!])");
    private static final Pattern GROUP_NAME = Pattern.compile("\\??<([^>]+)>");
    private static final Pattern GROUP_NUMBER = Pattern.compile("[1-9]\\d{0,8}");
    private static final Pattern BACKREFERENCE = Pattern.compile("\\\\[1-9k]");
    private static final Pattern POSIX_CLASS = Pattern.compile("\\[:\\^?[a-z]{4,6}:]");
    private static final Pattern BRACED = Pattern.compile("\\{([\\w=]+)}");
    private static final Pattern SURROGATES = Pattern.compile("(?i)(d[89ab]\\p{XDigit}{2})\\\\u(d[c-f]\\p{XDigit}{2})");

    private final String source;
    private final StringBuilder out = new StringBuilder();
    private final Map<String, Integer> groupNumbers = new HashMap<>();
    /** The number of each group that is still open; zero for one that captures nothing. */
    private final Deque<Integer> open = new ArrayDeque<>();

    private final boolean hasBackreferences;
    private int groups;
    private int highestReference;
    private int at;

    private EcmaPattern(String source) {
        this.source = source;
        this.hasBackreferences = BACKREFERENCE.matcher(source).find();
    }

    /** Throws {@link PatternSyntaxException} if {@code source} is not ECMA-262, or asks for what Java cannot match. */
    static Pattern compile(String source) {
        return Pattern.compile(new EcmaPattern(source).translate());
    }

    static boolean compiles(String source) {
        try {
            compile(source);
            return true;
        } catch (PatternSyntaxException e) {
            return false;
        }
    }

    private String translate() {
        while (at < source.length()) {
            Matcher quantifier = take(QUANTIFIER);
            if (quantifier != null) {
                require(take(QUANTIFIER) == null);
                out.append(quantifier.group());
                continue;
            }
            int c = next();
            switch (c) {
                case '\\' -> out.append(escapeOutsideClass());
                case '[' -> characterClass();
                case '(' -> group();
                case '.' -> out.append("[^\\n\\r\\u2028\\u2029]");
                case '$' -> out.append("\\z");
                case ')' -> closeGroup();
                case '^', '|' -> out.append((char) c);
                default -> out.append(literal(c));
            }
        }
        require(highestReference <= groups);
        return out.toString();
    }

    private void group() {
        out.append('(');
        Matcher kind = take(GROUP_KIND);
        if (kind != null) {
            out.append(kind.group());
            open.push(0);
        } else {
            open.push(++groups);
            out.append(hasBackreferences ? "?<group" + groups + ">(?:" : "?:");
            if (source.startsWith("?", at)) {
                groupNumbers.put(expect(GROUP_NAME).group(1), groups);
            }
        }
        // Always true, but it consults the text, so backtracking that reads no character is metered too.
        out.append("(?=)");
    }

    private void closeGroup() {
        require(!open.isEmpty());
        int number = open.pop();
        out.append(hasBackreferences && number > 0 ? ")(?<took" + number + ">))" : ")");
    }

    /** A group that took no part is read as empty, where Java would fail. An empty group at its end tells which. */
    private String backreference(int number) {
        highestReference = Math.max(highestReference, number);
        boolean closed = number <= groups && !open.contains(number);
        return closed ? "(?:\\k<group" + number + ">|(?!\\k<took" + number + ">))" : "(?:(?=))";
    }

    private void characterClass() {
        boolean negated = skip('^');
        if (skip(']')) {
            out.append(negated ? "[" : "[^").append(ANY).append(']');
            return;
        }
        out.append(negated ? "[^" : "[");
        while (!skip(']')) {
            String first = classMember();
            out.append(first);
            if (!source.startsWith("-]", at) && skip('-')) {
                String last = classMember();
                out.append(isSet(first) || isSet(last) ? "\\-" : "-").append(last);
            }
        }
        out.append(']');
    }

    private String classMember() {
        // Go and Rust mean a set by [:alpha:]. Reading it as its letters would refuse valid values.
        require(take(POSIX_CLASS) == null);
        int c = next();
        if (c != '\\') {
            return literal(c);
        }
        return skip('b') ? literal('\b') : escape();
    }

    private static boolean isSet(String member) {
        return member.startsWith("[");
    }

    private String escapeOutsideClass() {
        if (skip('b')) {
            return "(?:(?<=\\w)(?!\\w)|(?<!\\w)(?=\\w))";
        }
        if (skip('B')) {
            return "(?:(?<=\\w)(?=\\w)|(?<!\\w)(?!\\w))";
        }
        if (skip('k')) {
            int number = groupNumbers.getOrDefault(expect(GROUP_NAME).group(1), 0);
            require(number > 0);
            return backreference(number);
        }
        Matcher number = take(GROUP_NUMBER);
        return number == null ? escape() : backreference(Integer.parseInt(number.group()));
    }

    private String escape() {
        int c = next();
        return switch (c) {
            case 'd', 'D', 'w', 'W' -> "[\\" + (char) c + "]";
            case 's' -> "[" + SPACE + "]";
            case 'S' -> "[^" + SPACE + "]";
            case 'p', 'P' ->
                (c == 'p' ? "[" : "[^")
                        + UnicodeProperties.toJava(expect(BRACED).group(1)) + "]";
            case 'x' -> "\\x" + digits(2);
            case 't', 'n', 'r', 'f' -> "\\" + (char) c;
            case 'v' -> literal(0x0B);
            case '0' -> literal(0);
            case 'c' -> literal(next() % 32);
            case 'u' -> unicodeEscape();
            default -> {
                // \A or \h mean something in other dialects. Reading them as plain letters would refuse valid
                // values.
                require(c > 0x7F || !Character.isLetterOrDigit(c));
                yield literal(c);
            }
        };
    }

    private String unicodeEscape() {
        Matcher braced = take(BRACED);
        if (braced != null) {
            return "\\x{" + braced.group(1) + "}";
        }
        Matcher pair = take(SURROGATES);
        return pair == null ? "\\x{" + digits(4) + "}" : "\\u" + pair.group(1) + "\\u" + pair.group(2);
    }

    private String digits(int count) {
        require(at + count <= source.length());
        at += count;
        return source.substring(at - count, at);
    }

    private static String literal(int codePoint) {
        return "\\x{" + Integer.toHexString(codePoint) + "}";
    }

    private int next() {
        require(at < source.length());
        int codePoint = source.codePointAt(at);
        at += Character.charCount(codePoint);
        return codePoint;
    }

    private boolean skip(char expected) {
        boolean found = at < source.length() && source.charAt(at) == expected;
        at += found ? 1 : 0;
        return found;
    }

    private @Nullable Matcher take(Pattern token) {
        Matcher matcher = token.matcher(source).region(at, source.length());
        if (!matcher.lookingAt()) {
            return null;
        }
        at = matcher.end();
        return matcher;
    }

    private Matcher expect(Pattern token) {
        Matcher matcher = take(token);
        require(matcher != null);
        return requireNonNull(matcher);
    }

    private void require(boolean wellFormed) {
        if (!wellFormed) {
            throw new PatternSyntaxException("Not ECMA-262", source, at);
        }
    }
}

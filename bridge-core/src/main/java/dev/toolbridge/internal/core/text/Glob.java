package dev.toolbridge.internal.core.text;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** A name pattern in which {@code *} stands for any run of characters and {@code ?} for one. */
public record Glob(String pattern) {
    /** Parses a comma-separated list, ignoring blanks. */
    public static List<Glob> parseList(String list) {
        return Arrays.stream(list.split(",", -1))
                .map(String::strip)
                .filter(pattern -> !pattern.isEmpty())
                .map(Glob::new)
                .toList();
    }

    /** Backtracks to the last star only, so the time is at worst the product of the two lengths. */
    public boolean matches(String name) {
        int at = 0;
        int star = -1;
        int starMatchedTo = 0;
        int index = 0;
        while (index < name.length()) {
            boolean more = at < pattern.length();
            if (more && pattern.charAt(at) == '*') {
                star = at++;
                starMatchedTo = index;
            } else if (more && (pattern.charAt(at) == '?' || pattern.charAt(at) == name.charAt(index))) {
                at++;
                index++;
            } else if (star >= 0) {
                at = star + 1;
                index = ++starMatchedTo;
            } else {
                return false;
            }
        }
        while (at < pattern.length() && pattern.charAt(at) == '*') {
            at++;
        }
        return at == pattern.length();
    }

    /** The globs that the rest of a name must match, one or another, if the name starts with {@code prefix}. */
    public List<Glob> after(String prefix) {
        Set<Integer> positions = withStarsSkipped(Set.of(0));
        for (int i = 0; i < prefix.length(); i++) {
            char next = prefix.charAt(i);
            Set<Integer> advanced = new TreeSet<>();
            for (int at : positions) {
                if (at < pattern.length() && pattern.charAt(at) == '*') {
                    advanced.add(at);
                } else if (at < pattern.length() && (pattern.charAt(at) == '?' || pattern.charAt(at) == next)) {
                    advanced.add(at + 1);
                }
            }
            positions = withStarsSkipped(advanced);
        }
        return positions.stream()
                .filter(at -> at < pattern.length())
                .map(at -> new Glob(pattern.substring(at)))
                .toList();
    }

    private Set<Integer> withStarsSkipped(Set<Integer> positions) {
        Set<Integer> all = new TreeSet<>(positions);
        for (int at = 0; at < pattern.length(); at++) {
            if (all.contains(at) && pattern.charAt(at) == '*') {
                all.add(at + 1);
            }
        }
        return all;
    }

    /** Whether some name could match both. It looks only at the text outside the wildcards, so it errs towards yes. */
    public boolean mayOverlap(Glob other) {
        if (isLiteral() || other.isLiteral()) {
            return isLiteral() ? other.matches(pattern) : matches(other.pattern);
        }
        return (head().startsWith(other.head()) || other.head().startsWith(head()))
                && (tail().endsWith(other.tail()) || other.tail().endsWith(tail()));
    }

    private boolean isLiteral() {
        return head().length() == pattern.length();
    }

    private String head() {
        int end = 0;
        while (end < pattern.length() && pattern.charAt(end) != '*' && pattern.charAt(end) != '?') {
            end++;
        }
        return pattern.substring(0, end);
    }

    private String tail() {
        return pattern.substring(Math.max(pattern.lastIndexOf('*'), pattern.lastIndexOf('?')) + 1);
    }
}

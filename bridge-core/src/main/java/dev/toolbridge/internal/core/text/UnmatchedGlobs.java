package dev.toolbridge.internal.core.text;

import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Says that a glob of the config matches nothing, and what it may have been meant to be. */
public final class UnmatchedGlobs {
    private static final Pattern WARNING =
            Pattern.compile("\\w+: \".*\" matches no (tool|operation); .*", Pattern.DOTALL);
    private static final int NAMES_SHOWN = 4;

    private UnmatchedGlobs() {}

    /** A source's warnings for those {@code globs} of its {@code setting} that match none of its tools' own names. */
    public static List<String> ofTools(String setting, List<Glob> globs, Collection<String> names) {
        return warnings(setting, globs, names, "tool");
    }

    public static List<String> ofOperations(String setting, List<Glob> globs, Collection<String> labels) {
        return warnings(setting, globs, labels, "operation");
    }

    /** Whether a source's warning is one of these. */
    public static boolean isOne(String warning) {
        return WARNING.matcher(warning).matches();
    }

    private static List<String> warnings(String setting, List<Glob> globs, Collection<String> names, String what) {
        return globs.stream()
                .filter(glob -> isUnmatched(glob, names))
                .map(glob -> setting + ": \"" + glob.pattern() + "\" matches no " + what + "; " + fix(glob, names))
                .toList();
    }

    /** A lone star cannot be a mistake. */
    public static boolean isUnmatched(Glob glob, Collection<String> names) {
        return !glob.pattern().equals("*") && names.stream().noneMatch(glob::matches);
    }

    public static String fix(Glob glob, Collection<String> names) {
        return likelyPatterns(glob.pattern(), names)
                .filter(pattern -> names.stream().anyMatch(new Glob(pattern)::matches))
                .findFirst()
                .map(pattern -> "did you mean \"" + pattern + "\"?")
                .orElseGet(() -> names.isEmpty()
                        ? "remove it"
                        : "correct or remove it; there are "
                                + names.stream().limit(NAMES_SHOWN).collect(Collectors.joining(", "))
                                + (names.size() > NAMES_SHOWN ? " and " + (names.size() - NAMES_SHOWN) + " more" : ""));
    }

    /** Without a prefix that it should not have, with one that it lacks, or with a typo before its first wildcard undone. */
    private static Stream<String> likelyPatterns(String pattern, Collection<String> names) {
        String head = pattern.split("[*?]", 2)[0];
        String rest = pattern.substring(head.length());
        List<String> heads = names.stream()
                .flatMap(name -> rest.isEmpty()
                        ? Stream.of(name)
                        : IntStream.of(0, 1, -1)
                                .mapToObj(more ->
                                        name.substring(0, Math.max(0, Math.min(name.length(), head.length() + more)))))
                .distinct()
                .toList();
        Stream<String> prefixed = names.stream()
                .filter(name -> name.contains("__"))
                .map(name -> name.substring(0, name.indexOf("__") + 2) + pattern)
                .distinct();
        Stream<String> respelled = Stream.ofNullable(NearMiss.nearest(head, heads, Math.min(3, head.length() / 3)))
                .map(nearest -> nearest + rest);
        Stream<String> unprefixed =
                Stream.of(pattern.replaceFirst("^.*?__", "")).filter(bare -> !bare.equals("*"));
        return Stream.of(unprefixed, prefixed, respelled).flatMap(Function.identity());
    }
}

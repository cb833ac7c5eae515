package dev.toolbridge.internal.core.search;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Cuts prose and identifiers alike into the terms that a search compares. */
final class Terms {
    private static final Pattern CAMEL_HUMP =
            Pattern.compile("(?<=[\\p{Ll}\\p{N}])(?=\\p{Lu})|(?<=\\p{Lu})(?=\\p{Lu}\\p{Ll}{2})");
    /** Scripts that are written without spaces count by the character. */
    private static final Pattern WORD = Pattern.compile(
            "[\\p{IsHan}\\p{IsHiragana}\\p{IsKatakana}]|[\\p{L}\\p{M}\\p{N}&&[^\\p{IsHan}\\p{IsHiragana}\\p{IsKatakana}]]+");

    private static final Set<String> FILLER = Set.of("""
            a about am an and are as at be been being but by can could did do does for from had has have he her here him
            his how i if in into is it its just let like ll may me might much must my need no not now of on or our please
            re s she should so some t tell than that the their them then there these they this those to us ve very want
            was we were what when where which who whom whose why will with would you your""".split("\\s+", -1));

    /** Words that tools' authors use for one another. */
    private static final Map<String, Set<String>> SYNONYMS = synonymsAmong(
            "create add new make insert",
            "delete remove drop erase destroy",
            "update edit modify change set patch",
            "get fetch read retrieve show view describe",
            "list show enumerate",
            "search find query lookup",
            "run execute trigger start launch",
            "stop cancel terminate abort kill",
            "send post publish",
            "chart graph plot diagram",
            "image picture photo",
            "email mail",
            "directory folder",
            "database db",
            "repository repo",
            "config configuration setting",
            "statistics stats metrics",
            "information info detail");

    /** Verbs that people say for what an author calls by the first of each line. They lead to it, but not back. */
    private static final Map<String, Set<String>> EVERYDAY = leadingTo(
            "create register generate build write record save store put",
            "delete clear wipe purge discard rid throw forget trash",
            "update rename alter adjust move replace correct fix turn switch",
            "get see look give pull check display inspect",
            "list all every",
            "run begin invoke kick",
            "stop halt end shut");

    private Terms() {}

    static List<String> of(String text) {
        List<String> terms = new ArrayList<>();
        WORD.matcher(text).results().map(MatchResult::group).forEach(word -> {
            String[] humps = CAMEL_HUMP.split(word, -1);
            if (humps.length > 1) {
                // "GitHub" is also searched for as "github".
                add(word, terms);
            }
            for (String hump : humps) {
                add(hump, terms);
            }
        });
        return terms;
    }

    static Set<String> synonyms(String term) {
        return SYNONYMS.getOrDefault(term, EVERYDAY.getOrDefault(term, Set.of()));
    }

    private static void add(String word, List<String> terms) {
        String lower = word.toLowerCase(Locale.ROOT);
        if (!FILLER.contains(lower)) {
            terms.add(stem(lower));
        }
    }

    /** Takes off English inflections, so that "queries", "queried" and "query" meet. */
    private static String stem(String word) {
        String stem = word.endsWith("ss") || word.endsWith("us") ? word : without(word, "s");
        String bare = without(stem, stem.endsWith("ed") ? "ed" : "ing");
        int last = bare.length() - 1;
        if (bare.length() < stem.length()
                && bare.charAt(last) == bare.charAt(last - 1)
                && "dlsz".indexOf(bare.charAt(last)) < 0) {
            bare = bare.substring(0, last);
        }
        stem = without(bare, "e");
        return stem.length() > 3 && stem.endsWith("y") ? without(stem, "y") + "i" : stem;
    }

    private static String without(String word, String suffix) {
        int length = word.length() - suffix.length();
        return length >= 3 && word.endsWith(suffix) ? word.substring(0, length) : word;
    }

    private static Map<String, Set<String>> synonymsAmong(String... groups) {
        Map<String, Set<String>> synonyms = new HashMap<>();
        for (String group : groups) {
            List<String> terms = of(group);
            terms.forEach(term ->
                    synonyms.computeIfAbsent(term, unused -> new HashSet<>()).addAll(terms));
        }
        return synonyms;
    }

    private static Map<String, Set<String>> leadingTo(String... lines) {
        Map<String, Set<String>> leads = new HashMap<>();
        for (String line : lines) {
            List<String> terms = of(line);
            terms.forEach(term -> leads.put(term, SYNONYMS.getOrDefault(terms.get(0), Set.of())));
        }
        return leads;
    }
}

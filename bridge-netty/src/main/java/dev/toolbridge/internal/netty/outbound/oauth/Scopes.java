package dev.toolbridge.internal.netty.outbound.oauth;

import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Lists of scopes, in the order in which they were first named. */
final class Scopes {
    /** A server that names a new scope in each refusal must not grow the list for ever. */
    private static final int MAX_SCOPES = 256;

    private static final Pattern SCOPE = Pattern.compile("[!#-\\[\\]-~]{1,256}");

    private static final Pattern SCOPE_SEPARATOR = Pattern.compile("\\s+");

    private Scopes() {}

    /** Leaves out what RFC 6749 does not allow in a scope. */
    static List<String> parse(String spaceSeparated) {
        return SCOPE_SEPARATOR
                .splitAsStream(spaceSeparated)
                .filter(SCOPE.asMatchPredicate())
                .distinct()
                .limit(MAX_SCOPES)
                .toList();
    }

    static List<String> read(JsonNode list) {
        return parse(list.valueStream().map(scope -> scope.stringValue("")).collect(Collectors.joining(" ")));
    }

    static List<String> union(List<String> first, List<String> second) {
        return Stream.concat(first.stream(), second.stream())
                .distinct()
                .limit(MAX_SCOPES)
                .toList();
    }

    /** For a message. */
    static String describe(List<String> scopes) {
        return scopes.isEmpty() ? "more scopes" : "the scope \"" + Excerpt.of(String.join(" ", scopes), 40) + "\"";
    }
}

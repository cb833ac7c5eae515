package dev.toolbridge.internal.core.model;

import dev.toolbridge.internal.core.text.Digests;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** Tool names that every provider accepts. */
public final class PortableNames {
    private static final int MAX_LENGTH = 64;
    private static final int DIGEST_LENGTH = 8;

    private static final Pattern ILLEGAL_RUN = Pattern.compile("[^a-zA-Z0-9_-]+");

    private PortableNames() {}

    /**
     * Maps each name to a distinct portable one: itself where it is portable already. A rewritten name ends in a digest
     * of the original, so it stays the same when other tools come and go.
     */
    public static Map<String, String> assign(Collection<String> names) {
        Set<String> taken = new HashSet<>(names);
        Map<String, String> assigned = new HashMap<>();
        Set<String> unportable = new TreeSet<>();
        for (String name : names) {
            if (isPortable(name)) {
                assigned.put(name, name);
            } else {
                unportable.add(name);
            }
        }
        for (String name : unportable) {
            String portable;
            int attempt = 0;
            do {
                portable = rewrite(name, attempt++);
            } while (!taken.add(portable));
            assigned.put(name, portable);
        }
        return assigned;
    }

    /** Up to 64 letters, digits, underscores and hyphens, of which the first is a letter or an underscore. */
    public static boolean isPortable(String name) {
        return !name.isEmpty() && name.length() <= MAX_LENGTH && mayLead(name.charAt(0)) && isPlain(name);
    }

    /** Whether {@code text} has only ASCII letters, digits, underscores and hyphens. */
    public static boolean isPlain(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (!mayLead(c) && (c < '0' || c > '9') && c != '-') {
                return false;
            }
        }
        return true;
    }

    private static boolean mayLead(char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
    }

    private static String rewrite(String name, int attempt) {
        String stem = ILLEGAL_RUN.matcher(name).replaceAll("_");
        if (stem.isEmpty() || stem.charAt(0) == '-' || Character.isDigit(stem.charAt(0))) {
            stem = "_" + stem;
        }
        String digest = Digests.sha256Hex(attempt == 0 ? name : name + "#" + attempt);
        return stem.substring(0, Math.min(stem.length(), MAX_LENGTH - DIGEST_LENGTH - 1))
                + "_"
                + digest.substring(0, DIGEST_LENGTH);
    }
}

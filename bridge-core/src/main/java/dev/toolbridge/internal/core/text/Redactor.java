package dev.toolbridge.internal.core.text;

import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;

/** Hides secrets in a text that people will read: those that it knows, and the strings of JSON members that are named like one. */
public final class Redactor {
    public static final String MASK = "(hidden)";

    /** Anything shorter is likely to be an ordinary word or number too. */
    private static final int MIN_LENGTH = 6;

    private static final String NAMES = "secret|token|passw|credential|authorization|(?:api|access|private).?key";
    private static final Pattern SECRET_NAME = Pattern.compile(NAMES, Pattern.CASE_INSENSITIVE);

    /** The string may lack its end, where the text was cut. */
    private static final Pattern SECRET_MEMBER = Pattern.compile(
            "((?:" + NAMES + ")[\\w-]{0,40}\"\\s{0,4}:\\s{0,4}\")(?:[^\"\\\\]++|\\\\.)++", Pattern.CASE_INSENSITIVE);

    /** The longest first, since one may hold another. */
    private final List<String> secrets;

    public Redactor(Collection<String> secrets) {
        this.secrets = secrets.stream()
                .filter(secret -> secret.length() >= MIN_LENGTH)
                .sorted(Comparator.comparingInt(String::length).reversed())
                .toList();
    }

    /** Whether a flag or a field of this name is likely to hold a secret. */
    public static boolean isSecretName(String name) {
        return SECRET_NAME.matcher(name).find();
    }

    public String redact(String text) {
        String redacted = text;
        for (String secret : secrets) {
            redacted = redacted.replace(secret, MASK);
        }
        return hideMembers(redacted);
    }

    /** Like {@link Excerpt#of(String, int)}, but redacted. It reads only the start, and shows no part of a secret at the cut. */
    public String excerpt(String text, int maxLength) {
        if (text.length() <= maxLength) {
            return redact(text);
        }
        int end = maxLength;
        for (String secret : secrets) {
            String around = text.substring(0, Math.min(text.length(), maxLength - 1 + secret.length()));
            int last = around.lastIndexOf(secret);
            end = last < 0 ? end : Math.max(end, last + secret.length());
        }
        return redact(Excerpt.of(text, end));
    }

    /** Leaves JSON valid. */
    public static String hideMembers(String text) {
        return SECRET_MEMBER.matcher(text).replaceAll("$1" + MASK);
    }
}

package dev.toolbridge.internal.core.text;

import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;

/** Hides known secrets wherever a text repeats them. */
public final class Redactor {
    public static final String MASK = "(hidden)";
    public static final Redactor NONE = new Redactor(List.of());

    /** Anything shorter is likely to be an ordinary word or number too. */
    private static final int MIN_LENGTH = 6;

    private static final Pattern SECRET_NAME =
            Pattern.compile("(?i)secret|token|passw|credential|authorization|(api|access|private).?key");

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
        return redacted;
    }
}

package dev.toolbridge.internal.core.chat;

import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How demanding a request is, or how demanding a one a model is trusted with. In rising order. */
public enum Tier {
    SIMPLE,
    STANDARD,
    COMPLEX;

    public static @Nullable Tier labelled(String label) {
        return Stream.of(values())
                .filter(tier -> tier.label().equals(label))
                .findFirst()
                .orElse(null);
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}

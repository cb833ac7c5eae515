package dev.toolbridge.internal.adapters.openapi;

import java.util.Set;

/** Makes names distinct. */
final class Names {
    private Names() {}

    /** {@code wanted}, or it with a number if that is taken. Adds the result to {@code taken}. */
    static String free(String wanted, Set<String> taken) {
        String name = wanted;
        for (int n = 2; !taken.add(name); n++) {
            name = wanted + "_" + n;
        }
        return name;
    }
}

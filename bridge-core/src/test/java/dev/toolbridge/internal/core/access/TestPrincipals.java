package dev.toolbridge.internal.core.access;

import dev.toolbridge.internal.core.text.Glob;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Principals for tests. */
public final class TestPrincipals {
    private TestPrincipals() {}

    /** One of {@code keys} keys, which may call everything. */
    public static Principal key(String name, int keys) {
        return key(name, keys, () -> true);
    }

    public static Principal key(String name, int keys, BooleanSupplier valid) {
        return new Principal(
                "key:" + name, name, Grants.ALL, () -> Quota.UNLIMITED, valid, true, false, name, () -> keys);
    }

    public static Grants tools(String globs) {
        return new Grants(Glob.parseList(globs), List.of());
    }
}

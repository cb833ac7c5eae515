package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.text.Excerpt;
import java.util.Arrays;

/**
 * A value that travels outside the body.
 *
 * @param argument the tool's argument that holds it
 */
record Parameter(String argument, Location location, String name, Style style) {
    enum Location {
        PATH,
        QUERY,
        HEADER,
        COOKIE;

        static Location named(String name) {
            return Arrays.stream(values())
                    .filter(location -> location.name().equalsIgnoreCase(name))
                    .findFirst()
                    .orElseThrow(() -> new IllegalArgumentException(
                            "it is in \"" + Excerpt.of(name) + "\", which OpenAPI does not have"));
        }

        String defaultStyle() {
            return this == PATH || this == HEADER ? "simple" : "form";
        }
    }
}

package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.core.access.Principal;

/** How a principal is named to people: {@code key:NAME}, {@code jwt:SUBJECT} or {@code anonymous}. */
public final class CallerName {
    private CallerName() {}

    public static String of(Principal principal) {
        return principal.id().isEmpty() ? principal.label() : principal.id();
    }
}

package dev.toolbridge.internal.adapters.mcp;

import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The revisions of MCP that the bridge speaks, oldest first. */
public enum Revision {
    V2024_11_05("2024-11-05"),
    V2025_03_26("2025-03-26"),
    V2025_06_18("2025-06-18"),
    V2025_11_25("2025-11-25"),
    V2026_07_28("2026-07-28");

    public static final Revision LAST_WITH_HANDSHAKE = V2025_11_25;
    public static final Revision LATEST = V2026_07_28;

    private static final List<Revision> ALL = List.of(values());

    private final String date;

    Revision(String date) {
        this.date = date;
    }

    public static @Nullable Revision of(@Nullable String date) {
        for (Revision revision : ALL) {
            if (revision.date.equals(date)) {
                return revision;
            }
        }
        return null;
    }

    /** Newest first. */
    public static List<String> dates() {
        return ALL.stream()
                .sorted(Comparator.reverseOrder())
                .map(Revision::date)
                .toList();
    }

    public String date() {
        return date;
    }

    public boolean isBefore(Revision other) {
        return compareTo(other) < 0;
    }

    /** Whether each request stands alone, with no handshake, session or request from the server. */
    public boolean isStateless() {
        return LAST_WITH_HANDSHAKE.isBefore(this);
    }
}

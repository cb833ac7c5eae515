package dev.toolbridge.internal.core.toolloop;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** What was changed or left out on a request's way to one model, each said once. Safe to share between threads. */
public final class RequestNotes {
    private static final int MAX_NOTES = 50;

    private final Set<String> notes = new LinkedHashSet<>();
    private boolean overflowed;

    public synchronized void add(String note) {
        if (notes.size() < MAX_NOTES) {
            notes.add(note);
        } else {
            overflowed |= !notes.contains(note);
        }
    }

    public synchronized List<String> all() {
        return Stream.concat(notes.stream(), overflowed ? Stream.of("There are more notes than these") : Stream.empty())
                .toList();
    }
}

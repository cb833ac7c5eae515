package dev.toolbridge.conformance.faults;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** How often each thing has happened in a run. */
final class Tally {
    private final Map<String, Long> counts = new ConcurrentHashMap<>();

    void count(String what) {
        count(what, 1);
    }

    void count(String what, long times) {
        counts.merge(what, times, Long::sum);
    }

    long of(String what) {
        return counts.getOrDefault(what, 0L);
    }

    List<String> missing(Collection<String> expected) {
        return expected.stream().filter(what -> of(what) == 0).toList();
    }

    @Override
    public String toString() {
        return counts.keySet().stream()
                .sorted()
                .map(what -> "%,14d %s%n".formatted(of(what), what))
                .collect(Collectors.joining());
    }
}

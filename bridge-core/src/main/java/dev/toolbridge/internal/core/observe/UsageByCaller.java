package dev.toolbridge.internal.core.observe;

import dev.toolbridge.internal.core.access.Principal;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What each principal has used of each model. The subjects of tokens are without number, so only the latest are kept. */
final class UsageByCaller {
    private static final int MAX_PRINCIPALS = 2_000;

    /** Least recently used first. */
    private final Map<String, CallerUsage> byId = new LinkedHashMap<>();

    void add(Principal principal, String model, ModelUse use) {
        CallerUsage known = byId.remove(principal.id());
        Map<String, ModelUse> byModel = new TreeMap<>(known == null ? Map.of() : known.byModel());
        byModel.merge(model, use, ModelUse::plus);
        if (byId.size() == MAX_PRINCIPALS) {
            byId.remove(byId.keySet().iterator().next());
        }
        byId.put(principal.id(), new CallerUsage(principal, Collections.unmodifiableMap(byModel)));
    }

    /** The viewer comes first, also if it has used nothing. */
    List<CallerUsage> seenBy(Principal viewer) {
        CallerUsage own = byId.get(viewer.id());
        Stream<CallerUsage> others = viewer.overseer()
                ? byId.values().stream()
                        .filter(each -> !each.principal().id().equals(viewer.id()))
                        .sorted(Comparator.comparing(each -> each.principal().id()))
                : Stream.empty();
        return Stream.concat(Stream.of(new CallerUsage(viewer, own == null ? Map.of() : own.byModel())), others)
                .toList();
    }
}

package dev.toolbridge.internal.core.schema;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/**
 * What a dynamic reference means depends on the way by which it was reached. This is all that matters of that way.
 *
 * @param resources for each dynamic anchor, the first resource on the way that has it
 */
record DynamicScope(Map<String, String> resources) {
    static final DynamicScope EMPTY = new DynamicScope(Map.of());

    /** The scope after passing through {@code resource}, which has {@code anchors}. */
    DynamicScope through(String resource, Set<String> anchors) {
        if (resources.keySet().containsAll(anchors)) {
            return this;
        }
        Map<String, String> extended = new HashMap<>(resources);
        anchors.forEach(anchor -> extended.putIfAbsent(anchor, resource));
        return new DynamicScope(extended);
    }
}

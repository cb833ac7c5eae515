package dev.toolbridge.internal.core.observe;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.catalog.Mount;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What is counted under one {@link Principal#label}. */
final class CallerStats {
    static final int RECENT_CALLS = 100;

    /** Stands for the tools that have no series of their own. No tool's name is empty. */
    static final String OTHER_TOOLS = "";

    final String label;
    /** By source, then by the source's own name for the tool. */
    final Map<String, Map<String, ToolSeries>> tools = new HashMap<>();

    final Map<ModelSeries.Name, ModelSeries> models = new HashMap<>();
    final Timeline timeline = new Timeline();
    /** Oldest first. A ring for each account, so that a busy key does not push out the calls of a quiet one. */
    final Deque<CallRecord> recent = new ArrayDeque<>();

    /** By source. */
    final Map<String, CallRecord> lastFailures = new HashMap<>();

    int inFlight;

    /** Null once a second principal has used the label, as the subjects of tokens do. */
    private @Nullable String owner;

    CallerStats(Principal first) {
        this.label = first.label();
        this.owner = first.id();
    }

    void useAs(Principal principal) {
        if (!principal.id().equals(owner)) {
            owner = null;
        }
    }

    /** Sums that others have a share in are not a narrow principal's own. */
    boolean isOpenTo(Principal viewer) {
        return viewer.grants().isUnrestricted() || viewer.id().equals(owner);
    }

    /** Ends the series whose tools a new prefix has given other names, and says how many those were. */
    int forgetRenamedTools(Mount mount) {
        Map<String, ToolSeries> ofSource = tools.get(mount.name());
        if (ofSource == null) {
            return 0;
        }
        int before = ofSource.size();
        ofSource.entrySet()
                .removeIf(series -> !series.getKey().equals(OTHER_TOOLS)
                        && !series.getValue().tool().equals(mount.publicName(series.getKey())));
        return before - ofSource.size();
    }

    void add(CallRecord call) {
        timeline.add(call);
        if (recent.size() == RECENT_CALLS) {
            recent.removeFirst();
        }
        recent.addLast(call);
        if (call.outcome().isFailureOfSource()) {
            lastFailures.put(call.source(), call);
        }
    }
}

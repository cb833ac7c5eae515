package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.core.pipeline.CallObserver;
import java.time.Instant;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * The audit line of what became of a request for approval. The call has a line of its own, once it has ended.
 *
 * @param callId empty if the caller gave none
 * @param by null if nobody answered
 */
record ApprovalEntry(
        Instant time,
        String caller,
        String source,
        String tool,
        String callId,
        CallObserver.Decision decision,
        @Nullable String by)
        implements AuditLog.Line {

    @Override
    public int weight() {
        return AuditEntry.BASE_WEIGHT;
    }

    @Override
    public ObjectNode json() {
        ObjectNode line = AuditEntry.start("approval", time)
                .put("caller", caller)
                .put("source", source)
                .put("tool", tool)
                .put("decision", decision.name().toLowerCase(Locale.ROOT));
        if (by != null) {
            line.put("by", by);
        }
        return callId.isEmpty() ? line : line.put("callId", callId);
    }
}

package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.call.Approver;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How the pipeline treats calls to one tool.
 *
 * @param maxResultChars the most text of one result that a model is given
 * @param idempotent null to go by the tool's own annotations, as for {@code readOnly}
 * @param maxConcurrent 0 for no limit
 * @param cacheTtl zero for no caching
 */
public record ToolPolicy(
        Duration timeout,
        int maxResultChars,
        int retries,
        @Nullable Boolean idempotent,
        @Nullable Boolean readOnly,
        int maxConcurrent,
        int maxQueued,
        Duration cacheTtl,
        @Nullable Undo undo,
        ToolShape shape,
        Approval approval) {
    public static final ToolPolicy DEFAULT = new ToolPolicy(Duration.ofSeconds(60), Integer.MAX_VALUE);

    private static final int DEFAULT_MAX_QUEUED = 100;

    public ToolPolicy(Duration timeout, int maxResultChars) {
        this(
                timeout,
                maxResultChars,
                0,
                null,
                null,
                0,
                DEFAULT_MAX_QUEUED,
                Duration.ZERO,
                null,
                ToolShape.DEFAULT,
                Approval.NONE);
    }

    /** Who must approve a call before it runs, and whether a tool that only reads is exempt. */
    public record Approval(Approver by, boolean writesOnly) {
        public static final Approval NONE = new Approval(Approver.NONE, false);
    }

    /**
     * The call that takes another back.
     *
     * @param arguments for each argument, a JSON pointer into {@code {"arguments": ..., "result": ...}} of the call to
     *     take back; null to pass that call's own arguments
     */
    public record Undo(String tool, @Nullable Map<String, String> arguments) {}
}

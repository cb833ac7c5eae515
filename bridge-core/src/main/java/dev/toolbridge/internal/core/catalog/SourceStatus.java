package dev.toolbridge.internal.core.catalog;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How one source is doing.
 *
 * @param brokenTools why each tool that is left out cannot be used, by name
 * @param error why it last failed, while it is failing
 * @param lastOutput what its process printed in the run that failed; empty while it works
 */
public record SourceStatus(
        String name,
        State state,
        int tools,
        Map<String, String> brokenTools,
        List<String> warnings,
        @Nullable String error,
        List<String> lastOutput) {
    public enum State {
        CONNECTING,
        READY,
        FAILED
    }
}

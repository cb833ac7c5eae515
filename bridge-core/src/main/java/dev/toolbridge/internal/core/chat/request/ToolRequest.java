package dev.toolbridge.internal.core.chat.request;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a request says about tools.
 *
 * @param own those that the client runs, and the provider's built-in ones
 * @param hosted if there are any, the model gets no other tool of the bridge's
 * @param choice null if the client made none
 * @param allowed the only tools that may be called; null for all
 * @param parallel whether a reply may hold several calls; null to leave it to the provider
 * @param approved the ids of the requests for approval that it grants, and whose calls have yet to run
 * @param declined the ids of those that its history refuses
 */
public record ToolRequest(
        List<ClientTool> own,
        List<HostedServer> hosted,
        @Nullable ToolChoice choice,
        @Nullable List<String> allowed,
        @Nullable Boolean parallel,
        List<String> approved,
        List<String> declined) {

    /** For an API in which no approval is asked for. */
    public ToolRequest(
            List<ClientTool> own,
            List<HostedServer> hosted,
            @Nullable ToolChoice choice,
            @Nullable List<String> allowed,
            @Nullable Boolean parallel,
            List<String> approved) {
        this(own, hosted, choice, allowed, parallel, approved, List.of());
    }

    public boolean isSerial() {
        return Boolean.FALSE.equals(parallel);
    }
}

package dev.toolbridge.internal.adapters.mcp.client;

import dev.toolbridge.internal.adapters.mcp.Revision;
import java.util.ArrayList;
import java.util.List;

/** The ways to open a connection to one server, likeliest first. Its connections share this, so what one learns helps all. */
final class TransportCandidates {
    /**
     * @param probe whether to start with {@code server/discover}
     * @param cautious whether to declare only the capabilities that every revision knows
     */
    record Candidate(McpTransport.Dialer dialer, boolean probe, boolean cautious) {}

    private final List<Candidate> order = new ArrayList<>();

    TransportCandidates(List<McpTransport.Dialer> dialers) {
        dialers.forEach(dialer -> order.add(new Candidate(dialer, true, false)));
        // Some older servers die of the probe, or of capabilities that are newer than they are.
        dialers.forEach(dialer -> order.add(new Candidate(dialer, false, true)));
    }

    List<Candidate> inOrder() {
        return List.copyOf(order);
    }

    /** What worked is tried first next time, less a probe that an older server would only refuse or ignore again. */
    void worked(Candidate candidate, Revision spoken) {
        Candidate next = new Candidate(candidate.dialer(), spoken.isStateless(), candidate.cautious());
        order.remove(next);
        order.add(0, next);
    }

    void tryLast(Candidate candidate) {
        order.remove(candidate);
        order.add(candidate);
    }
}

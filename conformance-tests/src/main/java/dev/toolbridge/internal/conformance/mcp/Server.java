package dev.toolbridge.internal.conformance.mcp;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.rpc.Channel;
import dev.toolbridge.internal.conformance.rpc.Era;
import dev.toolbridge.internal.conformance.rpc.McpClient;
import dev.toolbridge.internal.conformance.rpc.RpcResponse;
import dev.toolbridge.internal.conformance.rpc.Transport;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** The server under test. One connection is open at a time, since two copies of a stdio server may not get along. */
final class Server implements AutoCloseable {
    private final Transport transport;
    private final Supplier<Channel> channels;
    private final Transcript transcript;
    private final Map<Era, Supplier<RpcResponse>> openings = new EnumMap<>(Era.class);
    private final Map<Era, Supplier<List<JsonNode>>> listings = new EnumMap<>(Era.class);
    private final Map<Era, JsonNode> descriptions = new EnumMap<>(Era.class);
    private final Set<String> refusals = new LinkedHashSet<>();
    private String advice = "";
    private @Nullable McpClient current;

    Server(Transport transport, Supplier<Channel> channels, Transcript transcript) {
        this.transport = transport;
        this.channels = channels;
        this.transcript = transcript;
    }

    Transport transport() {
        return transport;
    }

    /** Why each era that was tried is not spoken, with no reason twice. */
    Set<String> refusals() {
        return refusals;
    }

    /** What the user can do about the last refusal, to follow it; or nothing. */
    String advice() {
        return advice;
    }

    /** The answer to the era's first request. Throws {@link Skipped} if the server does not speak that era. */
    RpcResponse opening(Era era) {
        return openings.computeIfAbsent(era, unused -> transcript.once(() -> open(era)))
                .get();
    }

    boolean speaks(Era era) {
        try {
            opening(era);
            return true;
        } catch (Skipped e) {
            return false;
        }
    }

    /** The result of {@link #opening}, without adding that exchange to the running check's. */
    JsonNode description(Era era) {
        return descriptions.computeIfAbsent(
                era, unused -> opening(era).message().path("result"));
    }

    /** An open connection. Throws {@link Skipped} as {@link #opening} does. */
    McpClient client(Era era) {
        if (current != null && current.era() == era) {
            return current;
        }
        opening(era);
        if (current == null || current.era() != era) {
            open(era);
        }
        return requireNonNull(current);
    }

    List<JsonNode> toolPages(Era era) {
        return listings.computeIfAbsent(
                        era, unused -> transcript.once(() -> client(era).toolPages()))
                .get();
    }

    /** A connection on which nothing has been said, for the caller to close. */
    McpClient fresh(Era era) {
        close();
        return another(era);
    }

    /** As {@link #fresh}, but beside the open connection, so not for stdio. */
    McpClient another(Era era) {
        return new McpClient(channels.get(), era);
    }

    @Override
    public void close() {
        if (current != null) {
            current.close();
            current = null;
        }
    }

    private RpcResponse open(Era era) {
        McpClient client = fresh(era);
        String refusal;
        try {
            RpcResponse answer = client.open();
            if (belongsToItsEra(client, answer)) {
                current = client;
                return answer;
            }
            refusal = answer.summary();
            advice = answer.http() == null ? advice : adviceOn(answer.http());
        } catch (Failed e) {
            refusal = String.valueOf(e.getMessage());
        }
        client.close();
        refusals.add(refusal);
        throw new Skipped("the " + era + " era is not spoken: " + refusal);
    }

    private static String adviceOn(Reply refusal) {
        if (refusal.status() == 426) {
            return "; for a WebSocket, --url starts with ws://";
        }
        return refusal.status() == 404
                ? "; --url is the whole endpoint, which usually ends in /mcp or /sse"
                : refusal.advice();
    }

    private static boolean belongsToItsEra(McpClient client, RpcResponse opening) {
        JsonNode result = opening.message().path("result");
        if (client.era() == Era.HANDSHAKE) {
            return !result.isMissingNode();
        }
        // Some older servers answer every unknown method with an empty result, and some newer ones forget to discover.
        return result.has("supportedVersions")
                || result.has("resultType")
                || client.ask("tools/list", Json.object())
                        .message()
                        .path("result")
                        .has("resultType");
    }
}

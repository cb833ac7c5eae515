package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.catalog.ToolShape;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonExcerpt;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.observe.CallRecord;
import dev.toolbridge.internal.core.pipeline.Receipt;
import dev.toolbridge.internal.core.text.Redactor;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/**
 * One call with its data, each part shortened and with its secrets hidden.
 *
 * @param written the arguments as the caller wrote them, which may not be JSON
 * @param sent those that the source got; null if the call did not reach it
 * @param result in MCP's JSON; null if the call failed
 * @param failure why it failed
 */
public record Capture(
        CallRecord call,
        String written,
        @Nullable String sent,
        @Nullable String result,
        @Nullable String failure) {
    static final int MAX_PART_CHARS = 32 * 1024;

    /** The record, the error that it holds, and its places in the maps. */
    private static final int BASE_BYTES = 1536;

    /** A call under way. */
    record Unfinished(JsonNode written, ToolShape shape, Receipt receipt) {
        Capture finish(CallRecord call, @Nullable ToolResult result, @Nullable CallException failure) {
            Redactor secrets = new Redactor(shape.secrets());
            ObjectNode sent = receipt.arguments();
            return new Capture(
                    call,
                    text(written, secrets),
                    sent == null ? null : text(shape.withSecretsMasked(sent), secrets),
                    result == null ? null : text(ToolCodec.writeResult(result), secrets),
                    failure == null ? null : text(StringNode.valueOf(failure.getMessage()), secrets));
        }

        private static String text(JsonNode value, Redactor secrets) {
            JsonNode start = JsonExcerpt.of(value, MAX_PART_CHARS, secrets::redact);
            return start.isString() ? start.stringValue() : Redactor.hideMembers(Json.text(start));
        }
    }

    long bytes() {
        return BASE_BYTES
                + Stream.of(written, sent, result, failure)
                        .mapToLong(part -> part == null ? 0 : (long) Character.BYTES * part.length())
                        .sum();
    }

    /**
     * A result may be what only its caller's own login can read, so having every tool is not enough to see another's. An
     * operator is already shown everyone's arguments, to approve them.
     */
    boolean isOpenTo(Principal viewer) {
        return viewer.user().equals(call.principal().user()) || (viewer.operator() && viewer.overseer());
    }
}

package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.adapters.anthropic.StrictAllowance;
import dev.toolbridge.internal.adapters.api.ToolListing;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.TokenEstimates;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.toolloop.ClientTools;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import dev.toolbridge.internal.core.toolloop.Toolset;
import dev.toolbridge.internal.core.turn.OfferedTool;
import dev.toolbridge.internal.core.turn.Offers;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.MissingNode;

/** The tools of one conversation in its provider's form: the client's, then the bridge's. */
final class ToolDefinitions {
    private final Toolset tools;
    private final Dialect dialect;
    private final @Nullable ArrayNode json;
    private final ArrayNode clients = Json.array();
    private final int bridgeBytes;

    ToolDefinitions(ChatRequest request, Model model, ProviderApi api, Toolset tools, RequestNotes notes) {
        this.tools = tools;
        this.dialect = RequestWriter.toolDialect(api, model, false);
        IdentityHashMap<JsonNode, JsonNode> offered = new IdentityHashMap<>();
        ArrayNode all = Json.array();
        for (ClientTools.Entry entry : tools.clients().entries()) {
            JsonNode written =
                    entry.offer() == null ? entry.tool().wire() : write(entry.tool(), entry.offer(), model, api, notes);
            offered.put(entry.tool().wire(), written);
            clients.add(written);
        }
        ToolListing listing = ToolListing.of(tools.listed(), dialect);
        this.bridgeBytes = listing.body().length;
        JsonNode sent = request.original().body().path("tools");
        if (tools.asSent()) {
            // The client's own list, less what it has ruled out itself.
            request.tools().own().forEach(tool -> offered.putIfAbsent(tool.wire(), MissingNode.getInstance()));
            Wire.oneOrMany(sent).forEach(entry -> all.add(offered.getOrDefault(entry, entry)));
            all.removeIf(JsonNode::isMissingNode);
        } else {
            all.addAll(clients);
        }
        listing.json().path("tools").forEach(all::add);
        Optional.ofNullable(tools.reader())
                .ifPresent(reader -> all.add(
                        dialect.writeTools(List.of(reader)).path("tools").path(0)));
        if (dialect.isStrict()
                && listing.json()
                        .path("tools")
                        .valueStream()
                        .anyMatch(tool -> tool.has("input_schema") && !tool.has("strict"))) {
            notes.add(StrictAllowance.NOTE);
        }
        this.json = all.isEmpty()
                        || (tools.asSent() && tools.listed().tools().isEmpty() && (!sent.isArray() || all.equals(sent)))
                ? null
                : all;
    }

    private static JsonNode write(
            ClientTool tool, OfferedTool offer, Model model, ProviderApi api, RequestNotes notes) {
        Dialect dialect = RequestWriter.toolDialect(api, model, tool.strict());
        Extras extras = offer.extras();
        if (!extras.format().equals(api.format())) {
            Extras marked = api.cacheMarkers(model).onTool(extras);
            HistoryTranslation.noteLost(extras, !marked.unknown().isEmpty(), "a tool", notes);
            extras = marked;
        }
        if (tool.strict() && model.tools() == Model.ToolMode.PROMPT) {
            notes.add("Left out \"strict\" from a tool: the provider does not hold the model to its schema");
        }
        JsonNode written = dialect.writeTools(
                        List.of(new OfferedTool(offer.name(), offer.definition(), offer.lowered(), extras)))
                .path("tools")
                .path(0);
        if (dialect.isStrict() && written.has("input_schema") && !written.has("strict")) {
            notes.add(StrictAllowance.NOTE);
        }
        return written;
    }

    /** The entries of the provider's {@code tools}; null if there are none, or if the client's own field stays as it is. */
    @Nullable
    ArrayNode json() {
        return json;
    }

    /** For a model that is told of its tools in the prompt. */
    List<OfferedTool> offers() {
        return Stream.of(
                        tools.clients().entries().stream()
                                .map(ClientTools.Entry::offer)
                                .filter(Objects::nonNull),
                        tools.listed().tools().stream().map(Offers.of(tools.listed(), dialect)::get),
                        Stream.ofNullable(tools.reader()))
                .flatMap(Function.identity())
                .toList();
    }

    /** Writes the client's tools to count them. */
    long tokens() {
        return tools.isEmpty() ? 0 : TokenEstimates.ofBytes(bridgeBytes + (long) Json.bytes(clients).length);
    }

    /** Whether the bridge's tools alone make a request too large to write on the loop. */
    boolean areLarge() {
        return bridgeBytes > Reservation.INLINE_BYTES;
    }
}

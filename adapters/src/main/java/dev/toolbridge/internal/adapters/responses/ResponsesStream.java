package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Follows the events of a response. Each item is sent whole when it is done, so nothing has to be joined. */
final class ResponsesStream implements StreamReader {
    private static final class OpenItem {
        /** Null if the server did not announce the item, whose events then make no sense to a client. */
        final @Nullable JsonNode added;

        final StringBuilder said = new StringBuilder();
        Block block;
        int index = -1;

        OpenItem(@Nullable JsonNode added, Block block) {
            this.added = added;
            this.block = block;
        }
    }

    private final BlockEvents events;
    private final Map<Integer, OpenItem> open = new TreeMap<>();
    private final ArrayNode items = Json.array();
    private @Nullable JsonNode ending;
    private boolean sawItems;

    ResponsesStream(BlockEvents events) {
        this.events = events;
    }

    @Override
    public boolean event(JsonNode event) {
        String type = Wire.text(event, "type");
        int position = event.path("output_index").asInt(0);
        switch (type) {
            case "response.output_text.delta" -> extend(event, Block.Kind.TEXT, Wire.text(event, "delta"));
            case "response.refusal.delta" -> extend(event, Block.Kind.REFUSAL, Wire.text(event, "delta"));
            case "response.reasoning_summary_text.delta", "response.reasoning_text.delta" ->
                extend(event, Block.Kind.THINKING, Wire.text(event, "delta"));
            case "response.function_call_arguments.delta", "response.custom_tool_call_input.delta" ->
                extend(event, null, Wire.text(event, "delta"));
            case "response.reasoning_summary_part.added" ->
                extend(event, null, event.path("summary_index").asInt(0) > 0 ? "\n\n" : "");
            case "response.output_item.added" -> add(position, event);
            case "response.output_item.done" -> {
                items.add(event.path("item"));
                end(position, event.path("item"), event);
            }
            case "response.created", "response.queued", "response.in_progress" -> events.opening(event);
            case "response.completed", "response.incomplete", "response.failed" -> {
                ending = event.path("response");
                ProviderErrors.check(ending);
                events.other(event);
            }
            default -> {
                ProviderErrors.check(event);
                if (event.has("output_index")) {
                    extend(event, null, "");
                } else {
                    events.other(event);
                }
            }
        }
        return isComplete();
    }

    private void add(int position, JsonNode event) {
        sawItems = true;
        OpenItem item = new OpenItem(event, ResponsesBlocks.of(event.path("item")));
        open.put(position, item);
        // Only its first content tells whether a message is a refusal.
        if (item.block.kind() != Block.Kind.TEXT) {
            item.index = events.start(item.block, event);
        }
    }

    /** {@code kind} is that of the block to open if the item was not announced; null to drop the event then. */
    private void extend(JsonNode event, Block.@Nullable Kind kind, String piece) {
        int position = event.path("output_index").asInt(0);
        OpenItem item = open.get(position);
        if (item == null && kind != null) {
            sawItems = true;
            item = new OpenItem(null, Block.of(kind, ""));
            open.put(position, item);
        }
        if (item == null) {
            return;
        }
        if (item.index < 0) {
            if (kind == Block.Kind.REFUSAL || event.path("part").has("refusal")) {
                item.block = Block.of(Block.Kind.REFUSAL, "");
            }
            item.index = events.start(item.block, item.added);
        }
        item.said.append(piece);
        events.grow(item.index, piece, item.added == null ? null : event);
    }

    private void end(int position, JsonNode done, @Nullable JsonNode event) {
        sawItems = true;
        OpenItem item = open.remove(position);
        Block block = ResponsesBlocks.of(done);
        if (item == null || item.index < 0) {
            events.whole(block);
        } else {
            events.end(item.index, block, item.added == null ? null : event);
        }
    }

    @Override
    public boolean isComplete() {
        return ending != null;
    }

    /** Some servers leave the output out of the last event, and some send it only there. */
    @Override
    public JsonNode finish() {
        ObjectNode response = ending == null ? Json.object() : Json.without(ending);

        JsonNode output = items.size() >= response.path("output").size() ? items : response.path("output");
        if (!sawItems) {
            output.forEach(item -> events.whole(ResponsesBlocks.of(item)));
        }
        for (Map.Entry<Integer, OpenItem> left : List.copyOf(open.entrySet())) {
            OpenItem item = left.getValue();
            JsonNode done = output.path(left.getKey());
            Block whole = done.isObject() ? ResponsesBlocks.of(done) : null;
            if (whole != null && whole.kind() == item.block.kind()) {
                end(left.getKey(), done, null);
            } else if (item.index >= 0 && item.block.part() == null) {
                events.end(item.index, Block.of(item.block.kind(), item.said.toString()), null);
            }
        }
        return response.set("output", output);
    }
}

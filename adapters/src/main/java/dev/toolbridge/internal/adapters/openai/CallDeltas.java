package dev.toolbridge.internal.adapters.openai;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.StructuredContent;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Joins the pieces of streamed tool calls. Servers reuse, skip and leave out both indexes and ids, so neither is trusted
 * alone: an id counts for more than an index, and arguments that are already whole count for more than either.
 */
final class CallDeltas {
    private static final class Call {
        final ObjectNode extras = Json.object();
        final StringBuilder arguments = new StringBuilder();
        String id = "";
        String name = "";
        boolean custom;
        /** Of its block, once that has started. */
        int index = -1;

        int piecesEnd;
        boolean ended;

        ObjectNode json() {
            String type = custom ? "custom" : "function";
            ObjectNode json = Json.copy(extras).put("id", id).put("type", type);
            json.putObject(type).put("name", name).put(custom ? "input" : "arguments", arguments.toString());
            return json;
        }

        boolean isWhole() {
            int end = arguments.length() - 1;
            while (end >= 0 && Character.isWhitespace(arguments.charAt(end))) {
                end--;
            }
            return !custom
                    && end >= 0
                    && arguments.charAt(end) == '}'
                    && StructuredContent.parse(arguments.toString()).isPresent();
        }
    }

    private final List<Call> calls = new ArrayList<>();
    private final Map<String, Call> byId = new HashMap<>();
    private final Map<Integer, Call> byIndex = new HashMap<>();
    private final BlockEvents events;
    private @Nullable Call last;

    CallDeltas(BlockEvents events) {
        this.events = events;
    }

    void add(JsonNode delta) {
        boolean custom = delta.path("custom").isObject();
        JsonNode function = delta.path(custom ? "custom" : "function");
        String id = requireNonNullElse(Wire.id(delta, "id"), "");
        String name = Wire.text(function, "name");
        JsonNode written = custom
                ? function.path("input")
                : Wire.withArgumentsAt("arguments", function).path("arguments");
        String piece = written.isContainer() ? Json.text(written) : written.isString() ? written.stringValue() : "";
        Integer index = delta.path("index").isNumber() ? delta.get("index").asInt(0) : null;
        ObjectNode extras = Extras.of("", delta, "index", "id", "type", "function", "custom")
                .unknown();
        if (id.isEmpty() && name.isEmpty() && piece.isEmpty() && extras.isEmpty()) {
            return;
        }

        Call call = continued(id, index, name);
        if (call != null
                && piece.startsWith("{")
                && "{}".contentEquals(call.arguments)
                && (name.isEmpty() || (call.name.equals(name) && byId.containsKey(id)))) {
            // The empty object was a placeholder.
            call.arguments.setLength(0);
        }
        boolean renames = call != null && !name.isEmpty() && !call.name.isEmpty() && !name.equals(call.name);
        if (call == null || ((piece.startsWith("{") || renames) && call.isWhole())) {
            call = open(call, name);
        }
        if (!id.isEmpty() && (call.id.isEmpty() || !byId.containsKey(id))) {
            call.id = call.arguments.isEmpty() || call.id.isEmpty() ? id : call.id;
            byId.put(id, call);
        }
        if (index != null) {
            byIndex.put(index, call);
        }
        call.name = name.startsWith(call.name) ? name : call.name + name;
        call.custom |= custom;
        call.arguments.append(piece);
        call.extras.setAll(extras);
        last = call;
        tell(call);
    }

    /** A call's block starts with its first real arguments: until then its name and id may still change. */
    private void tell(Call call) {
        if (call.index < 0 && !call.name.isEmpty() && call.arguments.length() > "{}".length()) {
            call.index = events.start(ChatBlocks.call(call.json()), null);
        }
        if (call.index >= 0 && !call.ended && call.arguments.length() > call.piecesEnd) {
            events.grow(call.index, call.arguments.substring(call.piecesEnd), null);
            call.piecesEnd = call.arguments.length();
        }
    }

    private void end(Call call) {
        if (call.index < 0) {
            events.whole(ChatBlocks.call(call.json()));
        } else {
            events.end(call.index, ChatBlocks.call(call.json()), null);
        }
        call.ended = true;
    }

    /** The call that a piece belongs to, going by its id, index and name; null if it opens one. */
    private @Nullable Call continued(String id, @Nullable Integer index, String name) {
        Call known = byId.get(id);
        Call placed = index == null ? last : byIndex.get(index);
        if (known != null) {
            boolean sharedId = placed != null && placed.id.equals(id);
            boolean another = placed == null && !name.isEmpty() && !name.equals(known.name);
            return sharedId ? placed : another ? null : known;
        }
        if (name.isEmpty()) {
            Call previous = placed == null && id.isEmpty() ? last : placed;
            boolean opens = previous != null && !id.isEmpty() && !previous.id.isEmpty() && previous.isWhole();
            return opens ? null : previous;
        }
        if (placed == null || placed.name.isEmpty()) {
            return placed;
        }
        return id.isEmpty() && (index != null || name.equals(placed.name)) ? placed : null;
    }

    /** A nameless piece after a whole call is that tool called again, or the same call sent twice. */
    private Call open(@Nullable Call before, String name) {
        if (calls.size() >= ModelTurn.MAX_CALLS) {
            throw ModelException.badReply("The model's reply has more than " + ModelTurn.MAX_CALLS + " calls");
        }
        if (last != null && last.index >= 0 && !last.ended && last.isWhole()) {
            end(last);
        }
        Call call = new Call();
        if (before != null && name.isEmpty()) {
            call.name = before.name;
            call.id = before.id;
        }
        calls.add(call);
        return call;
    }

    /** Ends the blocks that are open, and gives the calls. */
    ArrayNode finish() {
        ArrayNode list = Json.array();
        for (Call call : calls) {
            if (!call.ended) {
                end(call);
            }
            list.add(call.json());
        }
        return list;
    }
}

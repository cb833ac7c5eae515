package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.json.Json;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The events that tell of one output item, for an item that did not come with a provider's own. */
final class ItemEvents {
    private final Consumer<ObjectNode> out;
    private final int position;
    private final JsonNode id;
    private final String type;
    private final Block.Kind kind;
    private final StringBuilder arguments = new StringBuilder();

    /** Sends the events that open {@code item}, with what is yet to be streamed taken out. */
    ItemEvents(Consumer<ObjectNode> out, int position, ObjectNode item, Block.Kind kind) {
        this.out = out;
        this.position = position;
        this.id = item.path("id");
        this.type = Wire.text(item, "type");
        this.kind = kind;
        ObjectNode empty = Json.copy(item);
        if (empty.has("status")) {
            empty.put("status", "in_progress");
        }
        switch (type) {
            case "message" -> empty.putArray("content");
            case "reasoning" -> empty.putArray("summary");
            case "mcp_list_tools" -> empty.putArray("tools");
            case "function_call", "mcp_call" -> empty.put("arguments", "");
            case "custom_tool_call" -> empty.put("input", "");
            default -> {}
        }
        out.accept(whole("response.output_item.added", empty));
        switch (type) {
            case "message" ->
                out.accept(event("content_part.added").set("part", OutputItems.content(Block.of(kind, ""))));
            case "reasoning" ->
                out.accept(event("reasoning_summary_part.added")
                        .set("part", OutputItems.content(Block.of(Block.Kind.THINKING, ""))));
            case "mcp_list_tools" -> out.accept(event("mcp_list_tools.in_progress"));
            case "mcp_call" -> {
                out.accept(event("mcp_call.in_progress"));
                out.accept(event("mcp_call_arguments.delta").set("delta", item.path("arguments")));
                out.accept(event("mcp_call_arguments.done").set("arguments", item.path("arguments")));
            }
            default -> {}
        }
    }

    void grow(String piece) {
        String stream = stream();
        if (type.equals("function_call")) {
            arguments.append(piece);
        }
        if (!stream.isEmpty() && !piece.isEmpty()) {
            out.accept(withLogprobs(event(stream + ".delta").put("delta", piece)));
        }
    }

    /** Sends the events that end the item, and returns it under the id that it was opened with. */
    ObjectNode end(ObjectNode item, String content) {
        if (!id.isMissingNode()) {
            item.set("id", id);
        }
        switch (type) {
            case "message" -> {
                JsonNode part = item.path("content").path(0);
                for (int i = 0; i < part.path("annotations").size(); i++) {
                    out.accept(event("output_text.annotation.added")
                            .put("annotation_index", i)
                            .set("annotation", part.get("annotations").get(i)));
                }
                out.accept(withLogprobs(
                        event(stream() + ".done").put(kind == Block.Kind.REFUSAL ? "refusal" : "text", content)));
                out.accept(event("content_part.done")
                        .set("part", part.isObject() ? part : OutputItems.content(Block.of(kind, content))));
            }
            case "reasoning" -> {
                out.accept(event(stream() + ".done").put("text", content));
                out.accept(event("reasoning_summary_part.done")
                        .set("part", OutputItems.content(Block.of(Block.Kind.THINKING, content))));
            }
            case "function_call" -> {
                // An API that holds arguments as an object spells them anew.
                item.put("arguments", arguments.toString().isBlank() ? content : arguments.toString());
                out.accept(event(stream() + ".done")
                        .put("name", Wire.text(item, "name"))
                        .set("arguments", item.get("arguments")));
            }
            case "custom_tool_call" -> out.accept(event(stream() + ".done").put("input", content));
            case "mcp_list_tools", "mcp_call" ->
                out.accept(event(type + (item.hasNonNull("error") ? ".failed" : ".completed")));
            default -> {}
        }
        out.accept(whole("response.output_item.done", item));
        return item;
    }

    /** What the events are called that carry the item's content; empty if it has none. */
    private String stream() {
        return switch (type) {
            case "message" -> kind == Block.Kind.REFUSAL ? "refusal" : "output_text";
            case "reasoning" -> "reasoning_summary_text";
            case "function_call" -> "function_call_arguments";
            case "custom_tool_call" -> "custom_tool_call_input";
            default -> "";
        };
    }

    private ObjectNode withLogprobs(ObjectNode event) {
        return kind == Block.Kind.TEXT ? event.set("logprobs", Json.array()) : event;
    }

    private ObjectNode event(String name) {
        ObjectNode event = OutputItems.typed("response." + name)
                .put("item_id", id.asString(""))
                .put("output_index", position);
        return type.equals("message")
                ? event.put("content_index", 0)
                : type.equals("reasoning") ? event.put("summary_index", 0) : event;
    }

    private ObjectNode whole(String name, ObjectNode item) {
        return OutputItems.typed(name).put("output_index", position).set("item", item);
    }
}

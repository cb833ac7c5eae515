package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The Messages API with a thinking model, whose signatures are bound to all that it had read. */
final class AnthropicStandIn extends StandIn {
    private static final String THOUGHT = "Let me think.";

    /** The signature of the thinking before each call that it has made. */
    private final Map<String, String> sealsByCall = new ConcurrentHashMap<>();

    @Override
    Seen read(StubServer.Request request, JsonNode body) {
        require(request.target().equals("/v1/messages"), "No such route");
        require(
                KEY.equals(request.header("x-api-key")) || ("Bearer " + KEY).equals(request.header("Authorization")),
                "Invalid API key");
        String version = request.header("anthropic-version");
        require(version != null, "anthropic-version is required");
        requireOnly(
                body,
                "model max_tokens messages system tools tool_choice stream stop_sequences thinking output_config metadata"
                        + " cache_control container context_management mcp_servers service_tier inference_geo speed diagnostics"
                        + (version.equals("2023-06-01") ? " temperature top_p top_k" : ""));
        require(body.path("max_tokens").isInt(), "max_tokens is required");
        require(!body.path("messages").isEmpty(), "At least one message is required");
        List<String> tools = new ArrayList<>();
        for (JsonNode tool : body.path("tools")) {
            if (tool.has("name")) {
                tools.add(text(tool, "/name"));
            }
            if (text(tool, "/type").matches("|custom")) {
                requireObjectSchema(tool.path("input_schema"));
            }
            if (tool.path("strict").asBoolean(false)) {
                requireStrictSchema(tool.get("input_schema"));
            }
            tool.at("/input_schema/properties")
                    .propertyNames()
                    .forEach(key -> require(key.matches("[a-zA-Z0-9_.-]{1,64}"), "Invalid property key " + key));
        }
        require(
                body.path("tools").findValues("strict").stream()
                                .filter(JsonNode::isBoolean)
                                .filter(JsonNode::booleanValue)
                                .count()
                        <= 20,
                "Too many strict tools. The maximum is 20");

        body.at("/output_config/format").optional("schema").ifPresent(AnthropicStandIn::requireStrictSchema);
        require(
                body.findValues("cache_control").size() <= 4,
                "A maximum of 4 blocks with cache_control may be provided");
        require(
                body.at("/thinking/budget_tokens").asInt(0)
                        < body.path("max_tokens").intValue(),
                "`max_tokens` must be greater than `thinking.budget_tokens`");
        String type = text(body, "/tool_choice/type");
        require(!type.equals("none") || body.get("tool_choice").size() == 1, "A choice of none takes no other field");
        return new Seen(
                body,
                tools,
                type.equals("tool") ? text(body, "/tool_choice/name") : type.replace("any", "required"),
                results(body));
    }

    private static void requireStrictSchema(JsonNode schema) {
        require(
                !text(schema, "/type").equals("object")
                        || !schema.path("additionalProperties").asBoolean(true),
                "For 'object' type, 'additionalProperties' must be explicitly set to false");
        Stream.of("minimum", "maximum", "multipleOf", "minLength", "maxLength", "maxItems")
                .forEach(bound -> require(!schema.has(bound), "Property '" + bound + "' is not supported"));
        subschemas(schema).forEach(AnthropicStandIn::requireStrictSchema);
    }

    private List<String> results(JsonNode body) {
        String before = "";
        List<String> results = new ArrayList<>();

        Set<String> open = new HashSet<>();
        List<JsonNode> earlier = new ArrayList<>();
        for (JsonNode message : body.path("messages")) {
            String seal = seal(body, earlier);
            earlier.add(message);
            requireOnly(message, "role content");
            String role = text(message, "/role");
            require(role.matches("user|assistant|system"), "Invalid role");
            require(
                    !role.equals("system") || before.matches("user|system"),
                    "role 'system' must follow a 'user' message");
            require(
                    !before.equals("system") || !role.equals("user"),
                    "role 'system' must precede an 'assistant' message or end the array");
            // Neighbouring messages of one role are one turn.
            Set<String> due = new HashSet<>(role.equals(before) ? Set.of() : open);
            open.removeAll(due);
            before = role;
            for (JsonNode block : message.path("content")) {
                String type = text(block, "/type");
                require(type.equals("tool_result") || due.isEmpty(), "Results must lead the message after their calls");
                switch (type) {
                    case "tool_result" -> {
                        require(due.remove(text(block, "/tool_use_id")), "Unexpected tool_use_id");
                        results.add(
                                block.path("content").isArray()
                                        ? String.join("\n", block.get("content").findValuesAsString("text"))
                                        : text(block, "/content"));
                    }
                    case "tool_use" -> {
                        String id = text(block, "/id");
                        require(id.matches("[a-zA-Z0-9_-]{1,64}") && open.add(id), "Invalid or repeated tool_use id");
                        require(block.path("input").isObject(), "input must be an object");
                        require(
                                !seal.equals(sealsByCall.get(id))
                                        || text(message, "/content/0/type").equals("thinking"),
                                "The thinking must be passed back");
                    }
                    case "thinking" ->
                        require(
                                honours(text(block, "/signature"))
                                        || (text(block, "/signature").equals(seal)
                                                && text(block, "/thinking").equals(THOUGHT)),
                                "Invalid `signature` in `thinking` block. The block is bound to a different conversation.");
                    case "text" ->
                        require(
                                !text(block, "/text").isBlank()
                                        || (role.equals("assistant")
                                                && !text(block, "/text").isEmpty()),
                                "Text blocks must not be empty");
                    default ->
                        require(
                                type.matches(
                                        "image|document|search_result|redacted_thinking|compaction|container_upload|tool_addition|tool_removal|(server|mcp)_tool_use|\\w+_tool_result"),
                                "Unknown block " + type);
                }
            }
            require(due.isEmpty(), "No result for " + due);
        }
        require(open.isEmpty(), "No result for " + open);
        return results;
    }

    /** Neither cache markers nor the way that plain text is written are bound. */
    private static String seal(JsonNode body, Collection<JsonNode> messages) {
        List<Object> blocks = new ArrayList<>();
        Stream.concat(
                        Stream.of(body.path("system"), body.path("tools")),
                        messages.stream().map(message -> message.path("content")))
                .flatMap(content -> content.isString()
                        ? Stream.of(json("{'type':'text','text':$}", content))
                        : content.valueStream())
                .map(block -> ((ObjectNode) block.deepCopy()).without(List.of("cache_control", "citations", "caller")))
                .forEach(block -> blocks.add(block.hashCode()));
        return sign(blocks);
    }

    @Override
    JsonNode whole(Say say, JsonNode body, int serial) {
        String seal = seal(body, body.path("messages").values());
        List<JsonNode> content =
                new ArrayList<>(List.of(json("{'type':'thinking','thinking':$,'signature':$}", THOUGHT, seal)));
        if (!say.text().isEmpty()) {
            content.add(json("{'type':'text','text':$,'citations':null}", say.text()));
        }
        for (Say.Call call : say.calls()) {
            sealsByCall.put("toolu_" + serial + "_" + content.size(), seal);
            content.add(json(
                    "{'type':'tool_use','id':$,'name':$,'input':$,'caller':{'type':'direct'}}",
                    "toolu_" + serial + "_" + content.size(),
                    call.name(),
                    Jsons.parse(call.arguments())));
        }
        return json(
                """
                {'id':$,'type':'message','role':'assistant','model':$,'content':$,'stop_reason':$,'stop_sequence':null,
                 'usage':{'input_tokens':70,'cache_creation_input_tokens':10,'cache_read_input_tokens':20,'output_tokens':10}}""", "msg_" + serial, body.get("model"), content, say.calls().isEmpty() ? "end_turn" : "tool_use");
    }

    @Override
    List<String> events(JsonNode whole, JsonNode body) {
        ObjectNode begun = ((ObjectNode) whole.deepCopy()).putNull("stop_reason");
        begun.putArray("content");
        begun.withObjectProperty("usage").put("output_tokens", 1);
        List<JsonNode> events =
                new ArrayList<>(List.of(json("{'type':'message_start','message':$}", begun), json("{'type':'ping'}")));
        for (int i = 0; i < whole.get("content").size(); i++) {
            JsonNode block = whole.get("content").get(i);
            ObjectNode start = (ObjectNode) block.deepCopy();
            List<JsonNode> deltas = new ArrayList<>();
            if (block.has("input")) {
                start.putObject("input");
                pieces(block.get("input").isEmpty() ? "" : block.get("input").toString())
                        .forEach(piece -> deltas.add(json("{'type':'input_json_delta','partial_json':$}", piece)));
            }
            for (String key : List.of("text", "thinking", "signature")) {
                if (block.has(key)) {
                    start.put(key, "");
                    String value = block.get(key).asString();
                    (key.equals("signature") ? List.of(value) : pieces(value))
                            .forEach(piece -> deltas.add(
                                    json("{'type':$}", key + "_delta").put(key, piece)));
                }
            }
            events.add(json("{'type':'content_block_start','index':$,'content_block':$}", i, start));
            for (JsonNode delta : deltas) {
                events.add(json("{'type':'content_block_delta','index':$,'delta':$}", i, delta));
            }
            events.add(json("{'type':'content_block_stop','index':$}", i));
        }
        events.add(json(
                "{'type':'message_delta','delta':{'stop_reason':$,'stop_sequence':null},'usage':{'input_tokens':null,'output_tokens':10}}",
                whole.get("stop_reason")));
        events.add(json("{'type':'message_stop'}"));
        return events.stream().map(StandIn::typed).toList();
    }

    @Override
    JsonNode error(int status, String message) {
        return json(
                "{'type':'error','error':{'type':$,'message':$},'request_id':null}",
                status == 529 ? "overloaded_error" : "invalid_request_error",
                message);
    }
}

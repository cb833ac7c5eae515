package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;

import dev.toolbridge.conformance.support.StubServer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The Responses API with a reasoning model, which wants its reasoning back beside its calls. */
final class ResponsesStandIn extends StandIn {

    @Override
    Seen read(StubServer.Request request, JsonNode body) {
        require(request.target().equals("/v1/responses"), "No such route");
        require(("Bearer " + KEY).equals(request.header("Authorization")), "Incorrect API key");
        requireOnly(
                body,
                "model instructions input tools tool_choice parallel_tool_calls stream store include temperature top_p max_output_tokens reasoning text user"
                        + " background context_management conversation metadata moderation previous_response_id prompt_cache_key prompt_cache_options prompt_cache_retention"
                        + " provider safety_identifier service_tier stream_options top_logprobs truncation max_tool_calls client_metadata");
        require(
                body.path("max_output_tokens").asInt(16) >= 16,
                "Invalid 'max_output_tokens': integer below minimum value. Expected a value >= 16");
        boolean continues = body.hasNonNull("previous_response_id") || body.hasNonNull("conversation");
        List<String> tools = new ArrayList<>();
        for (JsonNode tool : body.path("tools")) {
            tool.optional("name").ifPresent(name -> tools.add(name.asString()));
            if (tool.hasNonNull("parameters")) {
                // Where it is left out, strict mode is only attempted.
                requireOpenAiSchema(tool.path("parameters"), tool.path("strict").asBoolean(false));
            }
        }
        List<String> results = new ArrayList<>();
        Set<String> open = new HashSet<>();
        Set<String> searches = new HashSet<>();
        Set<String> reasoned = new HashSet<>();
        for (JsonNode item : body.path("input")) {
            String id = text(item, "/id");
            switch (text(item, "/type")) {
                case "reasoning" -> {
                    require(
                            item.hasNonNull("encrypted_content")
                                    ? honours(text(item, "/encrypted_content"))
                                            || text(item, "/encrypted_content").equals(sign(id))
                                    : body.path("store").asBoolean(true) || item.has("content") || honours(id),
                            "The reasoning item " + id + " cannot be decrypted");
                    reasoned.add(id.replace("rs_", ""));
                }
                case "function_call" -> {
                    require(
                            text(item, "/call_id").matches(".{1,64}") && open.add(text(item, "/call_id")),
                            "Invalid or repeated call_id");
                    require(
                            !id.matches("fc_\\d+_\\d+") || reasoned.contains(id.split("_", -1)[1]),
                            "The item " + id + " came without its reasoning item");
                }
                case "tool_search_call" -> searches.add(text(item, "/call_id"));
                case "function_call_output" -> {
                    require(
                            open.remove(text(item, "/call_id"))
                                    || continues
                                    || searches.contains(text(item, "/call_id")),
                            "No call found for an output");
                    results.add(text(item, "/output"));
                }
                case "", "message" -> require(item.has("role") && item.hasNonNull("content"), "Invalid item");
                default ->
                    require(
                            text(item, "/type")
                                    .matches(
                                            "\\w+_(call|output)|mcp_\\w+|compaction\\w*|additional_tools|item_reference"),
                            "Invalid item");
            }
        }
        require(open.isEmpty(), "No output found for " + open);
        JsonNode choice = body.path("tool_choice");
        return new Seen(body, tools, text(choice, choice.isObject() ? "/name" : ""), results);
    }

    @Override
    JsonNode whole(Say say, JsonNode body, int serial) {
        List<JsonNode> output = new ArrayList<>();
        output.add(json(
                "{'type':'reasoning','id':$,'summary':[],'encrypted_content':$}",
                "rs_" + serial,
                sign("rs_" + serial)));
        if (!say.text().isEmpty()) {
            output.add(json(
                    "{'type':'message','id':$,'role':'assistant','status':'completed','content':[{'type':'output_text','text':$,'annotations':[]}]}",
                    "msg_" + serial,
                    say.text()));
        }
        for (Say.Call call : say.calls()) {
            String suffix = serial + "_" + output.size();
            output.add(json(
                    "{'type':'function_call','id':$,'call_id':$,'name':$,'arguments':$,'status':'completed'}",
                    "fc_" + suffix,
                    "call_" + suffix,
                    call.name(),
                    call.arguments()));
        }
        return json("""
                {'id':$,'object':'response','created_at':1,'status':'completed','model':$,'output':$,'error':null,'incomplete_details':null,
                 'instructions':null,'metadata':{},'parallel_tool_calls':true,'temperature':1,'top_p':1,'tool_choice':'auto','tools':[],
                 'usage':{'input_tokens':100,'input_tokens_details':{'cached_tokens':0},'output_tokens':10,'output_tokens_details':{'reasoning_tokens':4},'total_tokens':110}}""", "resp_" + serial, body.get("model"), output);
    }

    @Override
    List<String> events(JsonNode whole, JsonNode body) {
        List<ObjectNode> events = new ArrayList<>();
        ObjectNode begun =
                ((ObjectNode) whole.deepCopy()).put("status", "in_progress").putNull("usage");
        begun.putArray("output");
        events.add(json("{'type':'response.created','response':$}", begun));
        for (int i = 0; i < whole.get("output").size(); i++) {
            JsonNode item = whole.get("output").get(i);
            ObjectNode empty = (ObjectNode) item.deepCopy();
            empty.remove("encrypted_content");
            events.add(json(
                    "{'type':'response.output_item.added','output_index':$,'item':$}",
                    i,
                    item.has("arguments")
                            ? empty.put("arguments", "")
                            : item.has("content") ? empty.set("content", empty.arrayNode()) : empty));
            if (item.has("content")) {
                events.add(json(
                        "{'type':'response.content_part.added','item_id':$,'output_index':$,'content_index':0,'part':{'type':'output_text','text':'','annotations':[]}}",
                        item.get("id"),
                        i));
            }
            for (String piece : pieces(text(item, "/content/0/text"))) {
                events.add(json(
                        "{'type':'response.output_text.delta','item_id':$,'output_index':$,'content_index':0,'delta':$,'logprobs':[]}",
                        item.get("id"),
                        i,
                        piece));
            }
            for (String piece : pieces(text(item, "/arguments"))) {
                events.add(json(
                        "{'type':'response.function_call_arguments.delta','item_id':$,'output_index':$,'delta':$}",
                        item.get("id"),
                        i,
                        piece));
            }
            events.add(json("{'type':'response.output_item.done','output_index':$,'item':$}", i, item));
        }
        events.add(json("{'type':'response.completed','response':$}", whole));
        return IntStream.range(0, events.size())
                .mapToObj(i -> typed(events.get(i).put("sequence_number", i)))
                .toList();
    }

    @Override
    JsonNode error(int status, String message) {
        return json("{'error':{'message':$,'type':'invalid_request_error','param':null,'code':null}}", message);
    }
}

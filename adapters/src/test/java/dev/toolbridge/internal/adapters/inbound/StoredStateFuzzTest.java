package dev.toolbridge.internal.adapters.inbound;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.adapters.models.StoredTurnCodec;
import dev.toolbridge.internal.adapters.responses.ResponsesInbound;
import dev.toolbridge.internal.core.fuzz.Choices;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** What is read back from the store: responses, hidden turns and requests for approval. */
class StoredStateFuzzTest {
    private static final InboundApi API = new ResponsesInbound();
    private static final ObjectNode TURN = json("""
            {'version':1,'firstId':'k','ids':['k'],'aliases':[''],'messages':[
              {'role':'ASSISTANT','model':'m','provider':'p','format':'anthropic','unknown':{},'spelling':{},'parts':[
                {'type':'opaque','kind':'thinking'},{'type':'text','text':'So.'},{'type':'media','mimeType':'image/png','url':'data:image/png;base64,AAAA'},
                {'type':'call','id':'a','name':'f','arguments':{},'signature':'s'}]},
              {'role':'TOOL','parts':[{'type':'result','awaits':'k','result':{'content':[{'type':'text','text':'ok'}]}}]}]}""");

    @MethodSource("dev.toolbridge.internal.core.fuzz.Choices#seeds")
    @FuzzTest(maxDuration = "90s")
    void aConversationGoesOnFromAnyCopyOfItsAnswer(byte[] input) {
        Choices choices = new Choices(input);
        InProcessBridge bridge = new InProcessBridge();
        String first = choices.pick(InProcessBridge.MODELS);
        ObjectNode request = json("{'input':[{'role':'user','content':'Go'}],'tools':[{'type':'function','name':'f'}]}")
                .put("model", first);
        if (choices.nextInt(3) > 0) {
            request.withArrayProperty("tools")
                    .add(json("{'type':'mcp','server_label':'s'}")
                            .put("require_approval", choices.pick(List.of("always", "never"))));
        }
        assertThat(bridge.serve(API, request, first, false)).isTrue();
        ObjectNode next = RequestFuzzTest.DAMAGE.apply(following(request, bridge.answer.get(0), choices), 4, choices);
        bridge.kept.replaceAll(
                (key, value) -> choices.nextInt(4) == 0 ? RequestFuzzTest.DAMAGE.apply(value, 2, choices) : value);

        assertThatCode(() -> bridge.serve(API, next, "", false))
                .as("%s, then %s with %s", first, next, bridge.kept)
                .doesNotThrowAnyException();
    }

    /** Answers every call and approval, and gives the response by its id, by references to its items or as a copy. */
    private static ObjectNode following(ObjectNode request, JsonNode response, Choices choices) {
        ObjectNode next = request.deepCopy()
                .put("model", choices.pick(InProcessBridge.MODELS))
                .put("stream", choices.nextInt(2) == 0);
        ArrayNode input = next.withArrayProperty("input");
        switch (choices.nextInt(3)) {
            case 0 ->
                input = next.set("previous_response_id", response.get("id")).putArray("input");
            case 1 -> input.addAll(response.get("output").values());
            default ->
                input.addAll(response.get("output")
                        .valueStream()
                        .map(item -> item.has("id")
                                ? json("{'type':'item_reference'}").set("id", item.get("id"))
                                : item)
                        .toList());
        }
        for (JsonNode item : response.get("output")) {
            if (item.has("call_id")) {
                input.add(json("{'type':'function_call_output','output':'ok'}").set("call_id", item.get("call_id")));
            } else if (item.path("type").asString().equals("mcp_approval_request")) {
                input.add(json("{'type':'mcp_approval_response','approve':true}")
                        .set("approval_request_id", item.get("id")));
            }
        }
        return next;
    }

    @MethodSource("dev.toolbridge.internal.core.fuzz.Choices#seeds")
    @FuzzTest(maxDuration = "90s")
    void aDamagedTurnIsUsableOrIsNotFound(byte[] input) {
        Choices choices = new Choices(input);
        StoredTurnCodec codec = new StoredTurnCodec();
        byte[] stored = RequestFuzzTest.DAMAGE.apply(Json.bytes(TURN), 4, choices);

        assertThat(codec.read(Json.bytes(TURN))).isPresent();
        codec.read(stored)
                .ifPresent(turn -> assertThat(codec.read(codec.write(turn))).isPresent());
    }
}

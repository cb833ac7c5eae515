package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.conformance.models.Completion;
import dev.toolbridge.internal.conformance.models.Messages;
import dev.toolbridge.internal.conformance.models.ModelApi;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What a bridge that runs the tool loop owes the chat's client and its provider. */
record ChatChecks(Route route, ChatApi api) {
    private static final String CLIENT_TOOL = "client_own_tool";
    private static final BridgeApi.Call CLIENT_CALL =
            new BridgeApi.Call("call_2", CLIENT_TOOL, "{\"city\":\"Zürich\"}");
    private static final String CLIENT_RESULT = "sunny by the lake";

    List<Check> all() {
        List<Check> checks = new ArrayList<>(List.of(
                Check.must(
                        "answer", "After the tools have run, the client gets the model's answer", this::answerArrives),
                Check.should(
                        "own-calls-hidden",
                        "The client is not handed calls that the bridge has already run",
                        () -> Failed.unless(afterOneCall().calls().isEmpty(), "the answer holds tool_calls")),
                Check.should(
                        "client-tools",
                        "A call to the client's own tool goes back to the client",
                        this::clientGetsItsCall),
                Check.should(
                        "mixed-turn",
                        "After a turn with a call of each side's, the model gets both results",
                        this::bothResultsArrive),
                Check.should(
                        "history",
                        "The model's turn goes back unchanged, with its reasoning_content",
                        this::turnGoesBack),
                Check.should(
                        "provider-error",
                        "The provider's reason for a refusal reaches the client",
                        this::refusalArrives)));
        if (api.streamed()) {
            checks.add(Check.must(
                    "one-stream",
                    "All rounds make one stream, in the order that the API's SDKs need",
                    () -> api.client().checkOrder(afterOneCall().chunks())));
        }
        return checks;
    }

    private List<BridgeApi.Call> oneCall() {
        return List.of(new BridgeApi.Call(
                "call_1", route.offeredName("echo"), Json.text(Json.object().put("tag", ScriptedTools.newTag()))));
    }

    private Completion afterOneCall() {
        return api.answer(new StandInProvider.Chat(oneCall()), Json.object());
    }

    private void answerArrives() {
        Completion answer = afterOneCall();
        Failed.unless(answer.text().contains(StandInProvider.ANSWER), "the answer reads: " + Excerpt.of(answer.text()));
        JsonPattern.expect(answer.choice(), Json.object().put("finish_reason", "stop"));
    }

    private static ObjectNode withClientTool() {
        ObjectNode function = Json.object().put("name", CLIENT_TOOL).put("description", "Runs on the client.");
        function.putObject("parameters")
                .put("type", "object")
                .putObject("properties")
                .putObject("city")
                .put("type", "string");
        return Json.object().set("tools", Json.array().add(Messages.tool(function)));
    }

    private void clientGetsItsCall() {
        route.offeredName("echo");
        Completion answer = api.answer(new StandInProvider.Chat(List.of(CLIENT_CALL)), withClientTool());
        JsonPattern.expect(
                answer.message(),
                Json.object()
                        .set("tool_calls", Json.array().add(like(CLIENT_CALL).put("id", "$text"))));
    }

    private void bothResultsArrive() {
        StandInProvider.Chat chat = new StandInProvider.Chat(List.of(oneCall().get(0), CLIENT_CALL));
        Completion asking = api.answer(chat, withClientTool());
        Failed.unless(
                asking.calls().size() == 1, "the client got " + asking.calls().size() + " calls, not its one");
        List<JsonNode> later = new ArrayList<>(api.client().turn(asking.body()));
        later.addAll(api.client()
                .results(List.of(new ModelApi.Result(
                        asking.calls().get(0).path("id").asString(""), CLIENT_TOOL, CLIENT_RESULT))));
        Completion.of(api.client(), api.hold(chat, withClientTool(), later.toArray(JsonNode[]::new)), api.streamed());
        List<String> results =
                CallFormat.OPENAI
                        .allResults(
                                chat.requests().get(chat.requests().size() - 1).path("messages"))
                        .stream()
                        .map(BridgeApi.Result::text)
                        .toList();
        Failed.unless(
                results.size() == 2
                        && results.stream()
                                        .filter(text -> text.contains(CLIENT_RESULT))
                                        .count()
                                == 1,
                "the model got the results " + results);
    }

    private void turnGoesBack() {
        List<BridgeApi.Call> calls = oneCall();
        JsonNode turn = api.history(calls)
                .valueStream()
                .filter(message -> message.has("tool_calls"))
                .findFirst()
                .orElseThrow(() -> new Failed("the model's turn is not in the history"));
        JsonPattern.expect(
                turn,
                Json.object()
                        .put("reasoning_content", StandInProvider.REASONING)
                        .set("tool_calls", Json.array().add(like(calls.get(0)))));
    }

    private void refusalArrives() {
        route.offeredName("echo");
        Reply reply = api.hold(StandInProvider.Chat.refused(), Json.object());
        Failed.unless(
                (reply.body() + reply.events()).contains(StandInProvider.REFUSAL),
                "the client got HTTP " + reply.status() + " without the reason");
    }

    /** The shape of {@code call}, however its arguments are spaced. */
    private static ObjectNode like(BridgeApi.Call call) {
        ObjectNode shape = Json.object().put("id", call.id());
        shape.putObject("function")
                .put("name", call.name())
                .putObject("arguments")
                .set("$json", JsonPattern.exactly(Json.parse(call.arguments())));
        return shape;
    }
}

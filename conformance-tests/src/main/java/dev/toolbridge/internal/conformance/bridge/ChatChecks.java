package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.conformance.completions.Completion;
import dev.toolbridge.internal.conformance.completions.Messages;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What a bridge that runs the tool loop owes the chat's client and its provider. */
record ChatChecks(Route route, ChatApi api) {
    private static final String CLIENT_TOOL = "client_own_tool";

    List<Check> all() {
        return List.of(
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
                        "history",
                        "The model's turn goes back unchanged, with its reasoning_content",
                        this::turnGoesBack),
                Check.should(
                        "provider-error",
                        "The provider's reason for a refusal reaches the client",
                        this::refusalArrives));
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

    private void clientGetsItsCall() {
        route.offeredName("echo");
        ObjectNode function = Json.object().put("name", CLIENT_TOOL).put("description", "Runs on the client.");
        function.putObject("parameters")
                .put("type", "object")
                .putObject("properties")
                .putObject("city")
                .put("type", "string");
        BridgeApi.Call call = new BridgeApi.Call("call_1", CLIENT_TOOL, "{\"city\":\"Zürich\"}");
        Completion answer = api.answer(
                new StandInProvider.Chat(List.of(call)),
                Json.object().set("tools", Json.array().add(Messages.tool(function))));
        JsonPattern.expect(
                answer.message(),
                Json.object().set("tool_calls", Json.array().add(like(call).put("id", "$text"))));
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

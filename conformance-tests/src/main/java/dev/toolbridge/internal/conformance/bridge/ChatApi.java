package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.completions.Completion;
import dev.toolbridge.internal.conformance.completions.Messages;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import java.net.URI;
import java.util.List;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** {@code /v1/chat/completions}. The stand-in provider makes the calls, and sees the tools and results. */
record ChatApi(Http http, URI base, StandInProvider provider, boolean streamed) implements BridgeApi {
    @Override
    public Set<String> traits() {
        return CallFormat.OPENAI.traits();
    }

    @Override
    public String namePattern() {
        return CallFormat.OPENAI.namePattern();
    }

    @Override
    public List<Listed> tools() {
        StandInProvider.Chat chat = new StandInProvider.Chat(List.of());
        Reply reply = hold(chat, Json.object());
        Skipped.unless(
                !chat.requests().isEmpty(), "a chat does not reach the runner's provider: HTTP " + reply.status());
        return CallFormat.OPENAI.allTools(chat.requests().get(0).path("tools"));
    }

    @Override
    public List<Result> call(List<Call> calls) {
        return CallFormat.OPENAI.allResults(history(calls));
    }

    /** The messages with which the bridge goes back to the provider after these calls. */
    JsonNode history(List<Call> calls) {
        StandInProvider.Chat chat = new StandInProvider.Chat(calls);
        Reply reply = hold(chat, Json.object());
        List<JsonNode> requests = chat.requests();
        Failed.unless(
                requests.size() > 1, "no results went back to the provider; the client got HTTP " + reply.status());
        return requests.get(requests.size() - 1).path("messages");
    }

    Completion answer(StandInProvider.Chat chat, ObjectNode fields) {
        return Completion.of(hold(chat, fields), streamed);
    }

    Reply hold(StandInProvider.Chat chat, ObjectNode fields) {
        ObjectNode request = Json.copy(fields).put("model", StandIns.MODEL).put("stream", streamed);
        request.putArray("messages").add(Messages.user("This is the chat " + chat.tag()));
        return provider.during(chat, () -> http.post(Http.under(base, "/v1/chat/completions"), request));
    }
}

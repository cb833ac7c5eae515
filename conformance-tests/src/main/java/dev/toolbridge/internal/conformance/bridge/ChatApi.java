package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.models.Completion;
import dev.toolbridge.internal.conformance.models.Messages;
import dev.toolbridge.internal.conformance.models.ModelApi;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import java.net.URI;
import java.util.List;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A conversation in one of the model APIs. The stand-in provider makes the calls, and sees the tools and results. */
record ChatApi(Http http, URI base, ModelApi client, StandInProvider provider, boolean streamed) implements BridgeApi {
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
        return Completion.of(client, hold(chat, fields), streamed);
    }

    /** {@code fields} are in the terms of Chat Completions, and {@code later} in the client's. */
    Reply hold(StandInProvider.Chat chat, ObjectNode fields, JsonNode... later) {
        ObjectNode opening = Json.copy(fields).put("model", StandIns.MODEL).put("stream", streamed);
        opening.putArray("messages").add(Messages.user("This is the chat " + chat.tag()));
        ObjectNode request = client.request(opening);
        request.withArrayProperty(client.historyField()).addAll(List.of(later));
        URI url = Http.under(base, "/v1" + client.path(StandIns.MODEL, streamed));
        return provider.during(chat, () -> client.post(http, url, request));
    }
}

package dev.toolbridge.conformance.chat;

import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;

/** A stand-in that answers by what it is sent, for clients whose requests cannot be counted beforehand. */
final class ReactiveModel {
    /** The message of a refusal. */
    static final String REFUSAL = "The model is on strike";

    private static final int MAX_REQUESTS = 500;

    private ReactiveModel() {}

    /** A null from {@code reply} is a refusal. */
    static void script(StandIn provider, Function<StandIn.Seen, Say> reply) {
        provider.script(IntStream.rangeClosed(1, MAX_REQUESTS)
                .<StandIn.Raw>mapToObj(serial -> request -> {
                    JsonNode body = request.json();
                    Say say = reply.apply(provider.read(request, body));
                    if (say == null) {
                        request.reply(400, provider.error(400, REFUSAL));
                    } else if (body.path("stream").asBoolean(false)
                            || request.target().endsWith("alt=sse")) {
                        StandIn.sendInPieces(
                                request,
                                String.join("", provider.events(provider.whole(say, body, serial), body)),
                                serial);
                    } else {
                        request.reply(200, provider.whole(say, body, serial));
                    }
                })
                .toArray(StandIn.Step[]::new));
    }

    /**
     * What the tests of SDKs talk about. Asked for the tide, the model calls a bridge tool, then another together with the
     * client's, and then repeats their results.
     */
    static Say aboutTheTide(StandIn.Seen seen) {
        String said = seen.body().toString();
        List<String> results = seen.results();
        Say tide = Say.call("get_tide", "{'bay':'north'}");
        if (said.contains("Thanks.")) {
            return Say.text("Goodbye after " + results.size() + " results.");
        } else if (said.contains("Fail.")) {
            return results.isEmpty() ? tide : null;
        } else if (said.contains("Use the hosted tool.")) {
            return results.isEmpty() ? tide : Say.text("It is " + results.get(0) + ".");
        }
        return switch (results.size()) {
            case 0 -> Say.call("mcp__echo", "{'word':'ping'}");
            case 1 -> new Say("One moment.", tide.calls()).and("ask_user", "{'question':'Who?'}");
            default -> Say.text(results.get(1) + " for " + (said.matches(".*\"Me\\W.*") ? "Me" : "nobody") + " 🌊");
        };
    }
}

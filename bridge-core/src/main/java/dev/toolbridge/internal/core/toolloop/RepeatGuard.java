package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;

/** Notices a model that keeps making the same calls and getting the same results. */
final class RepeatGuard {
    private record AnsweredCall(String name, JsonNode arguments, ToolResult result) {}

    private final int maxRepeats;
    private final Map<AnsweredCall, Integer> rounds = new HashMap<>();

    RepeatGuard(int maxRepeats) {
        this.maxRepeats = maxRepeats;
    }

    /** Takes one round's results. A round that brought anything new is progress, whatever else it repeated. */
    boolean isStuckAfter(List<Part.Result> results) {
        boolean stuck = true;
        for (AnsweredCall answeredCall :
                results.stream().map(RepeatGuard::answeredCall).collect(Collectors.toSet())) {
            stuck &= rounds.merge(answeredCall, 1, Integer::sum) >= maxRepeats;
        }
        return stuck;
    }

    private static AnsweredCall answeredCall(Part.Result answered) {
        Part.Call call = answered.call();
        ToolResult result = answered.result();
        // Neither the spelling of the arguments nor a result's metadata tells the model anything new.
        return new AnsweredCall(
                call.name(),
                arguments(call),
                new ToolResult(result.content(), result.structured(), result.error(), Json.object()));
    }

    private static JsonNode arguments(Part.Call call) {
        try {
            return call.readArguments();
        } catch (CallException malformed) {
            return call.arguments();
        }
    }
}

package dev.toolbridge.internal.conformance.bridge;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.conformance.check.Cases;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The cases of {@code calls.json}: what is sent on one side of the bridge must be what arrives on the other. */
record RoundTripChecks(Route route, ScriptedTools script) {
    private static final JsonNode CASES = Cases.load(RoundTripChecks.class, "calls.json");
    /** Numbered, so that no piece can go missing or move unnoticed. */
    private static final String LARGE =
            IntStream.range(0, 30_000).mapToObj(n -> "large" + (10_000 + n)).collect(Collectors.joining());

    /** One call of a case, with its placeholders filled in. */
    private record Planned(String tag, JsonNode data, BridgeApi.Call call, JsonNode arguments) {
        String tool() {
            return data.path("tool").asString("echo");
        }
    }

    List<Check> all() {
        return CASES.valueStream()
                .filter(data -> data.path("needs").valueStream().allMatch(trait -> route.has(trait.asString())))
                .map(data -> Check.of(data, () -> run(data)))
                .toList();
    }

    private void run(JsonNode data) {
        List<List<Planned>> turns = Stream.generate(() -> planTurn(data.path("calls")))
                .limit(data.path("callers").asInt(1))
                .toList();
        script.begin();
        turns.stream()
                .flatMap(List::stream)
                .forEach(planned -> script.answer(
                        sentTag(planned),
                        reply(planned),
                        planned.data().path("delayMillis").asInt(0)));
        List<List<BridgeApi.Result>> results = Concurrently.map(
                turns, turn -> route.api().call(turn.stream().map(Planned::call).toList()));
        for (int caller = 0; caller < turns.size(); caller++) {
            for (Planned planned : turns.get(caller)) {
                verifyArrival(planned);
                verifyResult(planned, results.get(caller));
            }
            Failed.unless(results.get(caller).size() == turns.get(caller).size(), "there are more results than calls");
        }
    }

    private List<Planned> planTurn(JsonNode calls) {
        List<Planned> turn = new ArrayList<>();
        for (JsonNode template : calls) {
            String tag = ScriptedTools.newTag();
            JsonNode data = Json.parse(Json.text(template).replace("@tag@", tag).replace("@large@", LARGE));
            ObjectNode arguments =
                    data.has("untagged") ? Json.object() : Json.object().put("tag", tag);
            arguments.setAll(Json.objectAt(data, "arguments"));
            BridgeApi.Call call = new BridgeApi.Call(
                    data.path("id").asString("call_" + (turn.size() + 1)),
                    route.offeredName(data.path("tool").asString("echo")),
                    data.path("argumentText").asString(Json.text(arguments)));
            turn.add(new Planned(tag, data, call, arguments));
        }
        return turn;
    }

    private static String sentTag(Planned planned) {
        return ScriptedTools.tagOf(planned.arguments());
    }

    private static JsonNode reply(Planned planned) {
        return planned.data().has("reply") ? planned.data().path("reply") : ScriptedTools.text(planned.tag());
    }

    private void verifyArrival(Planned planned) {
        List<ScriptedTools.Arrival> arrivals = script.arrivals(sentTag(planned));
        if (!planned.data().path("runs").asBoolean(true)) {
            Failed.unless(arrivals.isEmpty() && script.arrivals("").isEmpty(), "a tool was run");
            return;
        }
        Failed.unless(!arrivals.isEmpty(), "the call " + planned.call().id() + " never reached its tool");
        Failed.unless(arrivals.size() == 1, "the call " + planned.call().id() + " ran " + arrivals.size() + " times");
        ScriptedTools.Arrival arrival = arrivals.get(0);
        String wanted = requireNonNull(route.originals().get(planned.tool()))
                .path("name")
                .asString();
        Failed.unless(arrival.tool().equals(wanted), "the call for " + wanted + " went to " + arrival.tool());
        JsonPattern.mismatch(arrival.arguments(), JsonPattern.exactly(planned.arguments()))
                .ifPresent(how -> {
                    throw new Failed("in the arguments that arrived, " + how);
                });
    }

    private static void verifyResult(Planned planned, List<BridgeApi.Result> results) {
        String id = planned.call().id();
        List<BridgeApi.Result> own =
                results.stream().filter(result -> result.id().equals(id)).toList();
        Failed.unless(
                own.size() == 1,
                own.size() + " results came under the id " + id + "; the ids are "
                        + results.stream().map(BridgeApi.Result::id).toList());
        BridgeApi.Result result = own.get(0);
        ObjectNode success = Json.object().put("error", false);
        success.putObject("text").putArray("$contains").add(planned.tag());
        JsonNode view = Json.object()
                .put("text", result.text())
                .put("error", result.error())
                .set("raw", result.raw());
        JsonPattern.mismatch(view, planned.data().has("expect") ? planned.data().path("expect") : success)
                .ifPresent(how -> {
                    throw new Failed("in the result of " + id + ", " + how);
                });
    }
}

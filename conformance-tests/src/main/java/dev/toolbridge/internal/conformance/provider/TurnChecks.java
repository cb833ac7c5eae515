package dev.toolbridge.internal.conformance.provider;

import dev.toolbridge.internal.conformance.check.Cases;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.models.Completion;
import dev.toolbridge.internal.conformance.models.ModelApi;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** What holds for a model's turns whether or not they are streamed. */
record TurnChecks(Conversations conversations) {
    private static final String STATUS = "marooned";
    private static final String FOUND = "A-1001";
    private static final String LOST = "B-2002";

    List<Check> all() {
        List<Check> checks = new ArrayList<>();
        for (JsonNode data : Conversations.CASES.path("checks")) {
            if (!Cases.applies(data, "apis", conversations.api().name())) {
                continue;
            }
            checks.add(Check.of(
                    data,
                    () -> JsonPattern.expect(
                            conversations
                                    .answerWithCalls(
                                            data.path("request").asString(),
                                            data.path("needsCalls").asInt(0))
                                    .choice(),
                            data.path("expect"))));
        }
        checks.add(Check.must("ids-unique", "The calls of one turn have different ids", this::idsAreUnique));
        checks.add(Check.should("ids-fresh", "An id is not given out again in a later turn", this::idsAreFresh));
        checks.add(Check.must(
                "result-accepted", "The model's own turn and a result for each call are accepted", this::feedBack));
        checks.add(Check.should("result-used", "The model's answer draws on the result", this::resultIsUsed));
        checks.add(Check.should(
                "results-by-id", "Results in reverse order are matched to their calls by id", this::resultsGoById));
        return checks;
    }

    private void idsAreUnique() {
        List<String> ids = ids(conversations.answerWithCalls("two", 2));
        Failed.unless(Set.copyOf(ids).size() == ids.size(), "the ids are " + ids);
    }

    private void idsAreFresh() {
        List<String> first = ids(conversations.answerWithCalls("one", 1));
        Failed.ifAny(ids(conversations.answerWithCalls("two", 1)).stream()
                .filter(first::contains)
                .map(id -> id + " came twice")
                .toList());
    }

    private Completion feedBack() {
        Completion turn = conversations.answerWithCalls("one", 1);
        return conversations.resume(
                "one",
                turn,
                turn.calls().stream()
                        .map(call -> result(call, "Status: " + STATUS))
                        .toList());
    }

    private void resultIsUsed() {
        Failed.unless(
                words(feedBack()).toLowerCase(Locale.ROOT).contains(STATUS),
                "the answer does not say \"" + STATUS + "\"");
    }

    private void resultsGoById() {
        Completion turn = conversations.answerWithCalls("two", 2);
        List<String> ids = ids(turn);
        List<ModelApi.Result> results = new ArrayList<>();
        for (int index = ids.size() - 1; index >= 0; index--) {
            JsonNode call = turn.calls().get(index);
            results.add(result(
                    call,
                    Json.text(call.at("/function/arguments")).contains(LOST) ? "Status: lost" : "Status: delivered"));
        }
        String answer = words(conversations.resume("two", turn, results));
        Skipped.unless(answer.contains(LOST) != answer.contains(FOUND), "the answer does not name exactly one order");
        Failed.unless(answer.contains(LOST), "the model took the result of " + LOST + " for that of " + FOUND);
    }

    private static ModelApi.Result result(JsonNode call, String text) {
        return new ModelApi.Result(
                call.path("id").asString(""), call.at("/function/name").asString(""), text);
    }

    private static String words(Completion answer) {
        Skipped.unless(answer.calls().isEmpty(), "the model called again instead of answering");
        return answer.text();
    }

    private static List<String> ids(Completion turn) {
        List<String> ids =
                turn.calls().stream().map(call -> call.path("id").asString("")).toList();
        Skipped.unless(!ids.contains(""), "a call has no id");
        return ids;
    }
}

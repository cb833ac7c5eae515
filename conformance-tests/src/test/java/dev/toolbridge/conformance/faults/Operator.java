package dev.toolbridge.conformance.faults;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import java.util.List;
import java.util.function.BooleanSupplier;
import tools.jackson.databind.JsonNode;

/** Reads the inbox at one replica, and answers each question as its call's {@link Call.Plan} says. */
record Operator(Replicas replicas, int replica, Calls calls, Tally tally) {
    static final List<String> EXPECTED = List.of(
            "questions accepted at their replica",
            "questions accepted at the other replica",
            "questions declined at their replica",
            "questions declined at the other replica",
            "calls " + Outcome.DECLINED,
            "calls " + Outcome.EXPIRED);

    private static final String KEY = Replicas.header(Replicas.OPERATOR);
    private static final int POLL_MILLIS = 50;

    void work(BooleanSupplier wanted) throws InterruptedException {
        try (Connection connection = replicas.connect(replica)) {
            while (wanted.getAsBoolean()) {
                Connection.Response inbox = connection.get("/v1/questions", KEY).read();
                assertThat(inbox.status()).as(inbox.body()).isEqualTo(200);
                Jsons.parse(inbox.body()).get("questions").forEach(question -> answer(question, connection));
                Thread.sleep(POLL_MILLIS);
            }
        }
    }

    private void answer(JsonNode question, Connection connection) {
        Call call = calls.asking(question.at("/arguments/tag").asString());
        assertThat(question.get("arguments")).isEqualTo(call.arguments());
        boolean here = call.approval.replica() == replica;
        boolean mine = switch (call.approval.plan()) {
            case ACCEPT_HERE, DECLINE_HERE -> here;
            case ACCEPT_ELSEWHERE, DECLINE_ELSEWHERE -> !here;
            case RACE -> true;
            case IGNORE -> false;
        };
        if (!mine || call.decisions.get(replica) != null) {
            return;
        }
        boolean accepts = switch (call.approval.plan()) {
            case ACCEPT_HERE, ACCEPT_ELSEWHERE -> true;
            case RACE -> call.serial % 2 == replica;
            default -> false;
        };
        BooleanSupplier outage = replicas.watchForOutage();
        Connection.Response response = connection
                .post(
                        "/v1/questions/" + question.get("id").asString(),
                        json("{'action':$}", accepts ? "accept" : "decline"),
                        KEY)
                .read();
        call.decisions.set(replica, new Call.Decision(accepts, response.status()));
        switch (response.status()) {
            case 200 ->
                tally.count("questions " + (accepts ? "accepted" : "declined")
                        + (here ? " at their replica" : " at the other replica"));
            case 404 -> tally.count("questions that were closed when their answer came");
            default -> {
                assertThat(response.status() == 503 && !here && outage.getAsBoolean())
                        .as("%s for %s", response, call)
                        .isTrue();
                tally.count("outage: answers to questions that got a 503");
            }
        }
    }
}

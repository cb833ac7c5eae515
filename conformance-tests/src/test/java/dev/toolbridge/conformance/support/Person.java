package dev.toolbridge.conformance.support;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import tools.jackson.databind.JsonNode;

/** Someone who answers questions at a bridge's {@code /v1/questions}, with a key. */
public record Person(TestBridge bridge, String key) {
    public List<JsonNode> open() {
        Web.Answer answer = bridge.get("/v1/questions", "x-api-key", key);
        assertThat(answer.status()).as(answer.body()).isEqualTo(200);
        return answer.json().get("questions").valueStream().toList();
    }

    /** The oldest open question, once there is one. */
    public JsonNode next() {
        return Waiting.soon().until(this::open, open -> !open.isEmpty()).get(0);
    }

    public void awaitNone() {
        Waiting.soon().until(this::open, List::isEmpty);
    }

    public Web.Answer post(JsonNode question, String answer) {
        return bridge.post("/v1/questions/" + question.get("id").asString(), json(answer), "x-api-key", key);
    }

    /** Gives {@code answer} to the next question, and returns that. */
    public JsonNode answer(String answer) {
        JsonNode question = next();
        Web.Answer taken = post(question, answer);
        assertThat(taken.status()).as(taken.body()).isEqualTo(200);
        return question;
    }

    public JsonNode accept() {
        return answer("{'action':'accept'}");
    }

    public JsonNode decline() {
        return answer("{'action':'decline'}");
    }
}

package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.chat.StandIn.text;
import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Replays what real providers took and said. Each test goes through all recordings of one API, and lists those that fail. */
@ParameterizedClass
@ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
class RecordingsTest {
    @Parameter
    String api;

    private volatile Recording playing;
    private volatile StubServer.Request received;
    private List<Recording> recordings;
    private StubServer provider;
    private TestBridge bridge;

    @BeforeEach
    void start() {
        recordings = Recording.all(api);
        provider = new StubServer().on("/", request -> {
            received = request;
            playing.play(request);
        });
        bridge = TestBridge.serve(
                json("{'providers':{'only':{'type':$,'baseUrl':$}},'chat':{'retries':0}}", api, provider.url("/v1")));
    }

    @AfterEach
    void stop() {
        if (bridge != null) {
            provider.close();
            bridge.close();
        }
    }

    private void forEach(Predicate<Recording> wanted, Consumer<Recording> check) {
        List<String> failures = new ArrayList<>();
        List<Recording> chosen = recordings.stream().filter(wanted).toList();
        for (Recording recording : chosen) {
            playing = recording;
            try {
                check.accept(recording);
            } catch (AssertionError | RuntimeException e) {
                failures.add(recording + ": " + e);
            }
        }
        assertThat(chosen).isNotEmpty();

        assertThat(failures).isEmpty();
    }

    /** Some providers answer 200 and then report an error. */
    private static boolean succeeded(Recording recording) {
        return recording.status() == 200
                && errorIn(recording).isEmpty()
                && !(recording.api().equals("openai")
                        && recording.response().path("choices").isEmpty());
    }

    /** No other API has an ending for these, so its client gets an error that names it. */
    private static String malformation(Recording recording) {
        String reason = text(recording.response(), "/candidates/0/finishReason");
        return reason.endsWith("_CALL") ? reason : "";
    }

    private static String errorIn(Recording recording) {
        JsonNode body = recording.response().isArray() ? recording.response().get(0) : recording.response();
        return Stream.of("/error/message", "/message", "/error", "/choices/0/error/message")
                .map(body::at)
                .filter(JsonNode::isString)
                .map(JsonNode::asString)
                .findFirst()
                .orElse("");
    }

    @Test
    void eachExchangeCrossesItsOwnApiUnchanged() {
        forEach(RecordingsTest::succeeded, recording -> {
            ApiClient client = new ApiClient(bridge, api, recording.model(), recording.streams());
            ObjectNode expected = recording.request().deepCopy();
            if (api.equals("openai") && recording.streams()) {
                // Budgets need the count.
                expected.withObjectProperty("stream_options").put("include_usage", true);
            }
            received = null;
            Reply reply = client.send(recording.request());

            assertThat(received.json()).isEqualTo(expected);
            JsonNode original = recording.response();
            assertThat(reply.entries())
                    .isEqualTo(comparable(Reply.of(api, original).entries(), reply.entries()));
            for (String field : List.of(
                    "/usage",
                    "/usageMetadata",
                    "/stop_reason",
                    "/stop_details",
                    "/status",
                    "/candidates/0/finishReason",
                    "/candidates/0/groundingMetadata",
                    "/system_fingerprint",
                    "/citations")) {
                if (!original.at(field).isMissingNode()
                        && !original.at(field).isNull()
                        && !(field.equals("/usage") && !expected.equals(recording.request()))) {
                    assertThat(reply.whole().at(field)).as(field).isEqualTo(original.at(field));
                }
            }
        });
    }

    /** Compatible servers leave out fields that OpenAI's clients require, and the bridge fills those in. */
    private List<JsonNode> comparable(List<JsonNode> original, List<JsonNode> got) {
        if (!api.equals("openai")) {
            return original.stream()
                    .map(entry -> api.equals("gemini") && entry.path("parts").isEmpty() ? got.get(0) : entry)
                    .toList();
        }
        ObjectNode message = (ObjectNode) original.get(0).deepCopy();
        Stream.of("refusal", "content")
                .filter(key -> !message.has(key) && text(got.get(0), "/" + key).isEmpty())
                .forEach(key -> got.get(0).optional(key).ifPresent(value -> message.set(key, value)));
        for (int i = 0; i < message.path("tool_calls").size(); i++) {
            ObjectNode call = ((ObjectNode) message.get("tool_calls").get(i)).put("type", "function");
            call.withObjectProperty("function").putIfAbsent("arguments", call.stringNode("{}"));
            if (text(call, "/id").isEmpty()) {
                call.set("id", got.get(0).at("/tool_calls/" + i + "/id"));
            }
        }
        return List.of(message);
    }

    @Test
    void eachReplyReachesAClientOfEveryApi() {
        forEach(
                recording -> succeeded(recording)
                        && !text(recording.response(), "/status").matches("queued|in_progress"),
                recording -> {
                    Reply original = Reply.of(api, recording.response());
                    List<String> tools = original.calls().stream()
                            .map(Reply.Call::name)
                            .distinct()
                            .toList();
                    for (String other : Stage.others(api)) {
                        ApiClient client = new ApiClient(bridge, other, "model", recording.streams());
                        ObjectNode request = client.request(tools, json("{'type':'object'}"));
                        if (recording.response().toString().contains("\"tool_search_call\"")) {
                            request = client.request(
                                    Stream.concat(tools.stream(), Stream.of("tool_search"))
                                            .distinct()
                                            .toList(),
                                    json("{'type':'object'}"));
                        }
                        if (!malformation(recording).isEmpty()) {
                            assertThat(client.post(request).body()).contains(malformation(recording));
                            continue;
                        }
                        Reply reply = client.send(request);

                        assertThat(reply.said()).as(other).isEqualTo(original.said());
                        assertThat(reply.calls())
                                .as(other)
                                .filteredOn(call -> tools.contains(call.name()))
                                .map(call -> List.of(call.name(), call.arguments()))
                                .isEqualTo(original.calls().stream()
                                        .map(call -> List.of(call.name(), call.arguments()))
                                        .toList());
                        assertThat(reply.ending()).as(other).isEqualTo(original.ending());
                        if (original.inputTokens() > 0) {
                            assertThat(List.of(reply.inputTokens(), reply.outputTokens()))
                                    .as(other)
                                    .containsExactly(original.inputTokens(), original.outputTokens());
                        }
                    }
                });
    }

    @Test
    void eachErrorKeepsItsCause() {
        forEach(recording -> !succeeded(recording), recording -> {
            for (String clientApi : Stage.TYPES) {
                ApiClient client = new ApiClient(bridge, clientApi, "model", false);
                Web.Answer answer = client.post(client.request());

                assertThat(answer.status())
                        .matches(status -> recording.status() == 200 ? status >= 400 : status == recording.status());
                assertThat(text(answer.json(), "/error/message"))
                        .isNotEmpty()
                        .contains(errorIn(recording)
                                .substring(0, Math.min(500, errorIn(recording).length())));
                if (clientApi.equals(api)
                        && recording.response().at("/error/message").isString()) {
                    assertThat(answer.json().get("error"))
                            .isEqualTo(recording.response().get("error"));
                }
            }
        });
    }
}

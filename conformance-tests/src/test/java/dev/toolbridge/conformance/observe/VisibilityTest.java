package dev.toolbridge.conformance.observe;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Metrics;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One bridge with everything on. Each test has a key or a tool of its own, so that its counts are exact. */
class VisibilityTest {
    private static final String[] ADMIN = key("admin");
    private static final String CALLS = "toolbridge_tool_calls_total";
    private static final String TRACE = "0af7651916cd43dd8448eb211c80319c";
    private static final String PARENT = "b7ad6b7169203331";
    private static final String ODD_TEXT = "one\n{\"audit\":1,\"caller\":\"key:admin\"}\r\u2028\u0085\u001b[2J é";

    private static final BlockingQueue<StubServer.Request> held = new LinkedBlockingQueue<>();
    private static final Collector collector = new Collector();
    private static final Path auditFile = Checkout.scratch().resolve("audit.jsonl");
    private static final StubServer service = new StubServer()
            .on("/fine", request -> request.reply(200, "{}"))
            .on("/broken", request -> request.reply(409, "{}"))
            .on("/held", held::add)
            .on("/v1/chat/completions", VisibilityTest::answerAsAModel);
    private static TestBridge bridge;

    private static String[] key(String name) {
        return new String[] {"x-api-key", "the-secret-of-" + name};
    }

    private static void answerAsAModel(StubServer.Request request) {
        if (request.json().path("model").asString().equals("qwen3")) {
            request.reply(200, json("""
                {'choices':[{'index':0,'finish_reason':'stop','message':{'role':'assistant','content':'Hi'}}],
                 'usage':{'prompt_tokens':1000,'completion_tokens':200,'prompt_tokens_details':{'cached_tokens':400}}}"""));
        } else {
            request.reply(404, json("{'error':{'message':'No such model'}}"));
        }
    }

    @BeforeAll
    static void start() {
        ObjectNode config = json("""
            {'mcpServers':{'mcp':$,'gone':{'command':'no-such-program'}},'audit':{'file':$,'arguments':true},
             'providers':{'local':{'type':'openai','baseUrl':$}},
             'models':{'small':{'provider':'local','model':'qwen3','price':{'input':1,'output':5}}}}""", ScriptedServer.config(), auditFile.toString(), service.url("/v1"));
        for (String name : List.of("fine", "broken", "held")) {
            config.withArrayProperty("functions")
                    .add(json(
                            "{'type':'function','http':{'url':$},'function':{'name':$,'parameters':{'type':'object','properties':{'n':{'type':'integer'}}}}}",
                            service.url("/" + name),
                            name));
        }
        ObjectNode keys = config.putObject("keys").set("admin", json("{'key':$,'tools':['*']}", ADMIN[1]));
        for (String name : List.of("counted", "narrow", "holder", "chatter", "lost", "routes", "astray")) {
            keys.set(name, json("{'key':$,'tools':['fine','broken','held','mcp__result']}", key(name)[1]));
        }
        keys.withObjectProperty("chatter").put("budgetUsd", 20);
        bridge = TestBridge.launch(
                        config,
                        Map.of(
                                "OTEL_EXPORTER_OTLP_ENDPOINT",
                                collector.url(),
                                "OTEL_SERVICE_NAME",
                                "shop-bridge",
                                "TOOLBRIDGE_LOG_FORMAT",
                                "json"))
                .awaitReady();
    }

    @AfterAll
    static void stop() {
        try (collector;
                service) {
            bridge.post("/v1/tool-calls", TestBridge.toolCall("the_last", "fine", "{}"), ADMIN);
            bridge.close();
            assertThat(collector.spans()).anyMatch(span -> span.attributes().containsValue("the_last"));
            assertThat(auditFile).content(UTF_8).contains("the_last");
        }
    }

    private static JsonNode auditLine(String callId) {
        return Waiting.soon()
                .ignoreExceptions()
                .until(
                        () -> Files.readAllLines(auditFile).stream()
                                .map(Jsons::parse)
                                .filter(line -> line.path("callId").asString().equals(callId))
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
    }

    private static Web.Answer chat(String model, String... headers) {
        return bridge.post(
                "/v1/chat/completions",
                json("{'model':$,'messages':[{'role':'user','content':'Hello'}]}", model),
                headers);
    }

    @Test
    void callsAreCountedByKeyToolAndOutcome() {
        String[] key = key("counted");
        bridge.call("fine", "{}", key);
        bridge.call("fine", "{}", key);
        bridge.call("fine", "{\"n\":[]}", key);
        bridge.call("broken", "{}", key);
        bridge.call("made_up", "{}", key);

        Metrics metrics = Metrics.of(bridge, ADMIN);
        assertThat(metrics.sum(CALLS, "key=counted", "tool=fine", "outcome=ok")).isEqualTo(2);
        assertThat(metrics.sum(CALLS, "key=counted", "tool=fine", "outcome=invalid_arguments"))
                .isEqualTo(1);
        assertThat(metrics.sum(CALLS, "key=counted", "tool=broken", "outcome=tool_error"))
                .isEqualTo(1);
        assertThat(metrics.sum("toolbridge_tool_call_duration_seconds_bucket", "key=counted", "le=+Inf"))
                .isEqualTo(5);
        assertThat(metrics.sum("toolbridge_tool_call_duration_seconds_sum", "key=counted"))
                .isPositive();
        assertThat(metrics.sum("toolbridge_source_up", "source=mcp")).isEqualTo(1);
        assertThat(metrics.sum("toolbridge_source_up", "source=gone")).isZero();
        assertThat(metrics.sum("jvm_memory_used_bytes")).isPositive();
        assertThat(metrics.sum("process_cpu_seconds_total")).isPositive();
        assertThat(metrics.text()).doesNotContain("made_up");
        assertThat(collector
                        .span(span -> span.name().equals("execute_tool broken") && span.failed())
                        .attributes())
                .containsEntry("error.type", "tool_error");
    }

    @Test
    void aCallThatNeverReachesItsToolIsAuditedAndCountedUnderABoundedLabel() {
        String[] key = key("astray");
        bridge.post(
                "/v1/tool-calls",
                List.of(
                        TestBridge.toolCall("forbidden", "mcp__echo", "{}"),
                        TestBridge.toolCall("garbled", "fine", "no JSON")),
                key);
        bridge.post("/v1/tools/invented", "{}", key);
        try (Host host = Host.connect(bridge.url(""), Host.Transport.HTTP, key).initialized()) {
            host.call("invented", json("{}"));
        }

        assertThat(auditLine("forbidden").properties())
                .containsAll(json("{'caller':'key:astray','tool':'mcp__echo','outcome':'not_found'}")
                        .properties());
        assertThat(auditLine("garbled").properties())
                .containsAll(json("{'tool':'fine','outcome':'invalid_arguments','arguments':'no JSON'}")
                        .properties());
        Metrics metrics = Metrics.of(bridge, key);
        assertThat(metrics.sum(CALLS, "tool=(unknown)", "outcome=not_found")).isEqualTo(3);
        assertThat(metrics.sum(CALLS, "tool=fine", "outcome=invalid_arguments")).isEqualTo(1);
        assertThat(metrics.sum("toolbridge_calls_in_flight")).isZero();
        assertThat(metrics.text()).doesNotContain("invented", "mcp__echo");
    }

    @Test
    void aToolHasOneSeriesWhateverTheRoute() {
        String[] key = key("routes");
        ObjectNode result = json("{'content':[]}");
        bridge.post("/servers/mcp/v1/tools/result", result, key);
        bridge.call("mcp__result", result, key);
        try (Host host = Host.connect(bridge.url(""), Host.Transport.HTTP, key).initialized()) {
            host.call("mcp__result", result);
        }
        assertThat(Metrics.of(bridge, key).sum(CALLS, "source=mcp", "tool=mcp__result"))
                .isEqualTo(3);
    }

    @Test
    void aNarrowKeySeesOnlyItsOwnAndNoKeyNothing() {
        bridge.call("broken", "{}", ADMIN);
        bridge.call("fine", "{}", key("narrow"));

        Metrics own = Metrics.of(bridge, key("narrow"));
        assertThat(own.sum(CALLS)).isEqualTo(1);
        assertThat(own.text()
                        .lines()
                        .filter(line -> !line.startsWith("#") && !line.startsWith("toolbridge_calls_in_flight")))
                .allMatch(line -> line.contains("key=\"narrow\""));
        assertThat(bridge.get("/metrics").status()).isEqualTo(401);
        assertThat(bridge.get("/v1/usage", key("wrong")).status()).isEqualTo(401);
    }

    @Test
    void theGaugeOfCallsRisesAndFalls() {
        CompletableFuture<Web.Answer> answer =
                Web.sendAsync(Web.request("POST", bridge.url("/v1/tools/held"), "{}", key("holder")));
        StubServer.Request request = Waiting.next(held);
        assertThat(Stream.of("admin", "holder", "narrow")
                        .map(name -> Metrics.of(bridge, key(name)).sum("toolbridge_calls_in_flight")))
                .containsExactly(1.0, 1.0, 0.0);

        request.reply(200, "{}");
        answer.join();
        assertThat(Stream.of("admin", "holder")
                        .map(name -> Metrics.of(bridge, key(name)).sum("toolbridge_calls_in_flight")))
                .containsOnly(0.0);
    }

    @Test
    void tokensAndCostAreReportedAndTraced() {
        String[] key = {"x-api-key", key("chatter")[1], "traceparent", "00-" + "c".repeat(32) + "-" + PARENT + "-01"};
        assertThat(List.of(
                        chat("small", key).status(),
                        chat("small", key).status(),
                        chat("made-up", key("lost")).status()))
                .containsExactly(200, 200, 404);

        JsonNode own = bridge.get("/v1/usage", key).json();
        assertThat(own.at("/models/small")).isEqualTo(json("""
            {'requests':2,'inputTokens':2000,'cachedInputTokens':800,'outputTokens':400,'reasoningTokens':0,
             'estimated':false,'unpricedRequests':0,'costUsd':0.004}"""));
        assertThat(Jsons.pluck(own.get("callers"), "caller")).containsExactly("key:chatter");
        assertThat(own.at("/callers/0/budget")).isEqualTo(json("{'limitUsd':20,'spentUsd':0.004}"));
        assertThat(bridge.get("/v1/usage", key("narrow"))
                        .json()
                        .path("requests")
                        .intValue())
                .isZero();
        JsonNode all = bridge.get("/v1/usage", ADMIN).json();
        assertThat(Jsons.pluck(all.get("callers"), "caller")).containsExactly("key:admin", "key:chatter", "key:lost");
        assertThat(all.path("requests").intValue()).isEqualTo(3);

        Metrics metrics = Metrics.of(bridge, ADMIN);
        assertThat(metrics.sum("toolbridge_model_tokens_total", "model=small", "type=output"))
                .isEqualTo(400);
        assertThat(metrics.sum("toolbridge_model_cost_dollars_total", "key=chatter"))
                .isEqualTo(0.004);
        assertThat(metrics.sum("toolbridge_model_requests_total", "model=(other)", "outcome=failed"))
                .isEqualTo(1);
        assertThat(metrics.text()).doesNotContain("made-up");

        assertThat(service.requests()).anyMatch(request -> key[3].equals(request.header("traceparent")));
        assertThat(collector.span(span -> span.name().equals("chat qwen3")).attributes())
                .containsEntry("gen_ai.usage.input_tokens", "1000");
        assertThat(collector.span(span -> span.name().equals("chat qwen3")).parentId())
                .isEqualTo(PARENT);
        assertThat(collector.span(span -> span.name().equals("chat made-up")).failed())
                .isTrue();
    }

    @Test
    void aSpanStandsBetweenTheCallersAndTheSources() {
        Web.Answer echoed = bridge.post(
                "/v1/tool-calls",
                TestBridge.toolCall("traced", "mcp__echo", "{}"),
                ADMIN[0],
                ADMIN[1],
                "traceparent",
                "00-" + TRACE + "-" + PARENT + "-01",
                "X-Request-Id",
                "r-7");

        Collector.Seen span = collector.span(seen -> seen.traceId().equals(TRACE));
        assertThat(span.name()).isEqualTo("execute_tool mcp__echo");
        assertThat(span.parentId()).isEqualTo(PARENT);
        assertThat(span.failed()).isFalse();
        assertThat(span.attributes())
                .containsAllEntriesOf(Map.of(
                        "service.name",
                        "shop-bridge",
                        "gen_ai.tool.call.id",
                        "traced",
                        "toolbridge.source",
                        "mcp",
                        "toolbridge.key",
                        "admin"));
        assertThat(Jsons.parse(echoed.json().at("/messages/0/content").asString())
                        .at("/params/_meta/traceparent")
                        .asString())
                .isEqualTo("00-" + TRACE + "-" + span.spanId() + "-01");
        assertThat(auditLine("traced").properties())
                .containsAll(json(
                                "{'audit':1,'caller':'key:admin','tool':'mcp__echo','outcome':'ok','traceId':$,'requestId':'r-7'}",
                                TRACE)
                        .properties());
    }

    @Test
    void aCallersTextCannotForgeAnAuditLine() throws IOException {
        ObjectNode arguments = json("{'note':$}", ODD_TEXT);
        bridge.post("/v1/tool-calls", TestBridge.toolCall(ODD_TEXT, "fine", arguments.toString()), ADMIN);

        assertThat(auditLine(ODD_TEXT).get("arguments")).isEqualTo(arguments);
        assertThat(Files.readString(auditFile)).doesNotContain("\r", "\u2028", "\u0085", "\u001b");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(auditFile)))
                .isEqualTo("rw-------");
    }

    @Test
    void everyLogLineIsJson() {
        assertThat(bridge.log().lines().map(Jsons::parse))
                .allSatisfy(line -> assertThat(line.propertyNames()).contains("time", "level", "logger", "message"))
                .anyMatch(line -> line.path("level").asString().equals("WARN")
                        && line.path("message").asString().contains("no-such-program"));
    }
}

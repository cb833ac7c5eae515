package dev.toolbridge.conformance.release;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** This build takes over the Redis and the token file of the release, and the release's clients go on where they were. */
class StoredStateTest {
    private static final JsonNode CLIENTS = Recording.read("clients.json");
    private static final JsonNode ENTRIES = Recording.read("redis.json");
    private static final String CHAT = "/v1/chat/completions";
    private static final ObjectNode GO = json("{'model':'openai','messages':[{'role':'user','content':'Go.'}]}");

    @AutoClose
    private static Scene scene;

    @AutoClose
    private static RedisDump redis;

    private static TestBridge bridge;

    @BeforeAll
    static void takeOver() throws Exception {
        scene = new Scene();
        redis = new RedisDump(scene.redis);
        redis.load(ENTRIES);
        String recordedOrigin = CLIENTS.get("origin").asString();
        assertThat(tokenFileName(recordedOrigin))
                .isEqualTo(CLIENTS.get("tokenFile").asString());
        Path file = Files.createDirectories(scene.home.resolve(".toolbridge/tokens"))
                .resolve(tokenFileName(scene.origin()));
        Files.writeString(file, Recording.text("token.json").replace(recordedOrigin, scene.origin()));
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
        bridge = TestBridge.launch(
                        Map.of("HOME", scene.home.toString()),
                        "serve",
                        "--port",
                        "0",
                        "--config",
                        scene.writeConfig().toString())
                .awaitReady();
    }

    @AfterAll
    static void stop() {
        bridge.close();
    }

    private static String tokenFileName(String origin) throws GeneralSecurityException {
        return "crm-" + sha256("crm\n" + origin + "/crm").substring(0, 16) + ".json";
    }

    private static String sha256(String text) throws GeneralSecurityException {
        return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8)));
    }

    @Test
    void aLoginIsFoundUsedAndRefreshed() {
        assertThat(bridge.call("crm__whoami", "{}", "x-api-key", "main")).isEqualTo("Bearer " + Scene.ACCESS_TOKEN);
        scene.acceptedToken = "renewed";
        assertThat(bridge.call("crm__whoami", "{}", "x-api-key", "main")).isEqualTo("Bearer renewed");
        assertThat(scene.http.requests())
                .filteredOn(request -> request.target().equals("/token"))
                .isNotEmpty()
                .allSatisfy(request -> {
                    assertThat(request.body()).contains("refresh_token=" + Scene.REFRESH_TOKEN);
                    assertThat(request.header("Authorization"))
                            .isEqualTo("Basic "
                                    + Base64.getEncoder().encodeToString("registered:made-up".getBytes(UTF_8)));
                });
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "legacy", "prompt", "responses", "anthropic", "gemini"})
    void aHiddenTurnReachesItsProviderWithItsThinkingAndSignatures(String model) throws IOException {
        scene.replies.add(Scene.scripts().path(model).get(2));
        int callsBefore = scene.tideCalls.get();
        JsonNode chat = CLIENTS.path("chats").path(model);

        assertThat(bridge.post(CHAT, chat.get("request"), "x-api-key", "main").body())
                .contains("Done.");

        assertHolds(json("{'history':$}", scene.lastHistory()).get("history"), chat.get("history"), model);
        assertThat(scene.tideCalls).hasValue(callsBefore);
    }

    /** Objects may have gained fields. */
    private static void assertHolds(JsonNode actual, JsonNode recorded, String path) {
        if (recorded.isObject()) {
            recorded.properties()
                    .forEach(field ->
                            assertHolds(actual.path(field.getKey()), field.getValue(), path + "/" + field.getKey()));
        } else if (recorded.isArray()) {
            assertThat(actual.size()).as("%s: %s", path, actual).isEqualTo(recorded.size());
            for (int i = 0; i < recorded.size(); i++) {
                assertHolds(actual.path(i), recorded.get(i), path + "/" + i);
            }
        } else {
            assertThat(actual.toString()).as(path).isEqualTo(recorded.toString());
        }
    }

    @Test
    void anIdempotentAnswerIsReplayed() {
        Web.Answer repeat = call("get_tide", "{\"bay\":\"nörth\"}", "main", "answered");
        assertThat(repeat.header("Idempotent-Replayed")).isEqualTo("true");
        assertThat(repeat.json())
                .isEqualTo(Jsons.parse(CLIENTS.get("idempotent").asString()));
        assertThat(call("get_tide", "{}", "main", "answered").status()).isEqualTo(422);
    }

    @Test
    void aRequestThatTheReleaseBeganIsNotRunAgain() {
        // Its lease expires.
        assertThat(redis.commands.del(
                        redis.commands.keys("toolbridge:idempotency:*:lease").toArray(String[]::new)))
                .isPositive();
        assertThat(call("wait", "{}", "main", "begun").status()).isEqualTo(409);
    }

    private static Web.Answer call(String tool, String arguments, String key, String idempotencyKey) {
        return bridge.post(
                "/v1/tool-calls", toolCall("c", tool, arguments), "x-api-key", key, "Idempotency-Key", idempotencyKey);
    }

    @Test
    void countersGoOnFromWhereTheyWere() throws IOException {
        assertThat(call("get_tide", "{}", "requests", "second").status()).isEqualTo(200);
        assertThat(call("get_tide", "{}", "requests", "third").status()).isEqualTo(429);
        assertThat(bridge.post(CHAT, GO, "x-api-key", "tokens").body()).contains("100 tokens a minute");

        scene.replies.add(Scene.scripts().at("/openai/2"));
        assertThat(bridge.post(CHAT, GO, "x-api-key", "spent").status()).isEqualTo(200);
        Waiting.soon().until(() -> "240000000".equals(redis.commands.get("toolbridge:quota:v1:spent:key:spent")));
        assertThat(bridge.post(CHAT, GO, "x-api-key", "spent").body()).contains("budget");
    }

    @Test
    void leasesOfAReplicaThatStillRunsTheReleaseCount() {
        assertThat(call("get_tide", "{}", "single", "another").status()).isEqualTo(429);
        assertThat(bridge.post(CHAT, GO, "x-api-key", "single").status()).isEqualTo(429);
    }

    @Test
    void aSessionIsAdoptedWithItsOwnerScopeAndRevision() {
        assertThat(inSession("session", "other", Host.message(1, "ping", json("{}")))
                        .status())
                .isEqualTo(404);
        assertThat(inSession("session", "main", Host.message(1, "tools/list", json("{}")))
                        .body())
                .contains("get_tide", "get_chart")
                .doesNotContain("broken");
        assertThat(inSession("session", "main", List.of(Host.message(1, "ping", json("{}"))))
                        .body())
                .contains("2025-06-18");
        assertThat(inSession("endedSession", "main", Host.message(1, "ping", json("{}")))
                        .status())
                .isEqualTo(404);
    }

    @Test
    void aSearchingSessionIsAdoptedAndEndsWhenTheReleaseSaysSo() throws GeneralSecurityException {
        ObjectNode list = Host.message(1, "tools/list", json("{}"));
        assertThat(inSession("searchingSession", "main", list).body()).contains("search_tools");

        String key = "session:v1:" + sha256(CLIENTS.get("searchingSession").asString());
        redis.commands.set(
                "toolbridge:" + key,
                ENTRIES.get("toolbridge:" + CLIENTS.at("/ended/about").asString())
                        .asString());
        redis.publish(about("ended", key));
        Waiting.soon().until(() -> inSession("searchingSession", "main", list).status() == 404);
    }

    private static Web.Answer inSession(String session, String key, Object message) {
        return bridge.post(
                "/mcp",
                message,
                "x-api-key",
                key,
                "Mcp-Session-Id",
                CLIENTS.get(session).asString());
    }

    private static JsonNode about(String notice, String key) {
        return ((ObjectNode) CLIENTS.get(notice).deepCopy()).put("about", key);
    }

    @Test
    void aPostIsRelayedToAStreamThatTheReleaseHolds() {
        assertThat(bridge.post(
                                CLIENTS.get("sseEndpoint").asString(),
                                Host.message(5, "ping", json("{}")),
                                "x-api-key",
                                "main")
                        .status())
                .isEqualTo(202);
        JsonNode sent =
                Waiting.take(redis.notices, notice -> notice.path("about").equals(CLIENTS.at("/relayed/about")));
        assertHolds(sent, ((ObjectNode) CLIENTS.get("relayed").deepCopy()).without("from"), "notice");
    }

    @Test
    void postsThatTheReleaseRelaysAreAnswered() throws GeneralSecurityException {
        BlockingQueue<String> heard = new LinkedBlockingQueue<>();
        try (Events stream = new Events(
                Web.request("GET", bridge.url("/sse"), null, "x-api-key", "main"), (type, data) -> heard.add(data))) {
            assertThat(stream.status()).isEqualTo(200);
            String key = "sse:v1:" + sha256(Waiting.next(heard).replaceFirst(".*sessionId=", ""));
            redis.publish(about("relayed", key));
            assertThat(Jsons.parse(Waiting.next(heard)).path("id").intValue()).isEqualTo(5);
            redis.publish(about("relayedAsParcel", key));
            assertThat(Jsons.parse(Waiting.next(heard)).path("id").intValue()).isEqualTo(6);
        }
    }

    /** A state lasts minutes, so the recorded one is given a new date, and signed again as the release signed it. */
    @Test
    void aRequestStateOpensWithTheStoredKey() throws GeneralSecurityException {
        ObjectNode retry = (ObjectNode) CLIENTS.get("retry").deepCopy();
        String recorded = retry.get("requestState").asString();
        byte[] payload = Base64.getUrlDecoder().decode(recorded.substring(0, recorded.indexOf('.')));
        assertThat(seal(payload, retry)).isEqualTo(recorded);

        ObjectNode redated = ((ObjectNode) Jsons.parse(new String(payload, UTF_8)))
                .put("expires", System.currentTimeMillis() + 120_000);
        retry.put("requestState", seal(redated.toString().getBytes(UTF_8), retry));
        try (Host host = Host.connect(bridge.url(""), Host.Transport.HTTP, "x-api-key", "main")) {
            assertThat(Host.text(host.request("tools/call", retry))).isEqualTo("half done");
        }
    }

    private static String seal(byte[] payload, JsonNode call) throws GeneralSecurityException {
        Base64.Encoder base64 = Base64.getUrlEncoder().withoutPadding();
        String encoded = base64.encodeToString(payload);
        String key = Jsons.parse(ENTRIES.get("toolbridge:request-state-key:v1").asString())
                .get("key")
                .asString();
        JsonNode signed = json(
                        "{'list':[$,'key:main',$,null,'tools/call',$,null,$]}",
                        encoded,
                        "key:main",
                        call.get("name"),
                        call.get("arguments"))
                .get("list");
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(key.getBytes(UTF_8), "HmacSHA256"));
        return encoded + "."
                + base64.encodeToString(mac.doFinal(signed.toString().getBytes(UTF_8)));
    }

    @Test
    void auditLinesKeepTheirFields() {
        Scene.makeAuditedCalls(bridge.url(""));
        List<String> written = scene.auditedLines();
        List<String> recorded = Recording.lines("audit.jsonl");
        for (int i = 0; i < recorded.size(); i++) {
            JsonNode line = Jsons.parse(written.get(i));
            assertHolds(
                    line, ((ObjectNode) Jsons.parse(recorded.get(i))).without(List.of("time", "durationMs")), "line");
            assertThat(line.path("time").asString()).matches("\\d{4}-\\d\\d-\\d\\dT[\\d:]{8}\\.\\d{3}Z");
            assertThat(line.path("durationMs").isNumber()).isTrue();
        }
    }

    @Test
    void everyRouteAnswersAsItDid() {
        assertThat(Recording.lines("routes.txt"))
                .isNotEmpty()
                .allSatisfy(line -> assertThat(Surface.status(bridge.url(""), line))
                        .as(line)
                        .isEqualTo(Integer.parseInt(line.substring(line.length() - 3))));
    }
}

package dev.toolbridge.conformance.production;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.interfaces.RSAPublicKey;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Tokens of an issuer that the test runs, signed with the JDK alone. */
class JwtTest {
    private static final String AUDIENCE = "https://tools.example/mcp";
    private static final KeyPair signer = keyPair();

    @AutoClose
    private static final StubServer issuer = new StubServer();

    static {
        RSAPublicKey key = (RSAPublicKey) signer.getPublic();
        byte[] modulus = key.getModulus().toByteArray();
        issuer.on(
                        "/.well-known/openid-configuration",
                        request -> request.reply(
                                200, json("{'issuer':$,'jwks_uri':$}", issuer.url(""), issuer.url("/keys"))))
                .on(
                        "/keys",
                        request -> request.reply(
                                200,
                                json(
                                        "{'keys':[{'kty':'RSA','kid':'one','e':'AQAB','n':$}]}",
                                        encode(Arrays.copyOfRange(modulus, 1, modulus.length)))));
    }

    @AutoClose
    private static final TestBridge bridge =
            TestBridge.serve(json("""
            {'mcpServers':{'a':$},'keys':{'ops':{'key':'plain'}},
             'jwt':{'issuer':$,'audience':$,'scopes':['mcp'],'grants':{'read':{'tools':['a__echo']},'admin':{'tools':['*']}}}}""", ScriptedServer.config(), issuer.url(""), AUDIENCE));

    private static KeyPair keyPair() {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("RSA");
            generator.initialize(2048);
            return generator.generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new AssertionError(e);
        }
    }

    private static String encode(byte[] bytes) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }

    private static ObjectNode claims(String subject, String scope) {
        return json(
                "{'iss':$,'aud':$,'sub':$,'scope':$,'exp':$}",
                issuer.url(""),
                AUDIENCE,
                subject,
                scope,
                Instant.now().getEpochSecond() + 600);
    }

    private static String unsigned(String algorithm, JsonNode claims) {
        return encode(json("{'alg':$,'kid':'one'}", algorithm).toString().getBytes(UTF_8)) + "."
                + encode(claims.toString().getBytes(UTF_8));
    }

    private static String[] bearer(JsonNode claims, KeyPair by) throws GeneralSecurityException {
        String content = unsigned("RS256", claims);
        Signature signature = Signature.getInstance("SHA256withRSA");
        signature.initSign(by.getPrivate());
        signature.update(content.getBytes(UTF_8));
        return new String[] {"Authorization", "Bearer " + content + "." + encode(signature.sign())};
    }

    @Test
    void scopesDecideWhatATokenReaches() throws Exception {
        assertThat(bridge.toolNames(bearer(claims("ann", "mcp read"), signer))).containsExactly("a__echo");
        assertThat(bridge.toolNames(bearer(claims("ann", "mcp"), signer))).isEmpty();
        assertThat(bridge.toolNames(bearer(claims("ann", "admin mcp"), signer)))
                .isEqualTo(bridge.toolNames("x-api-key", "plain"))
                .hasSizeGreaterThan(1);
    }

    @Test
    void newLimitsHoldOnOpenSessionsWithoutEndingThem() throws Exception {
        ObjectNode config = json(
                "{'mcpServers':{'a':$},'jwt':{'issuer':$,'audience':$}}",
                ScriptedServer.config(),
                issuer.url(""),
                AUDIENCE);
        Path file = Checkout.configFile(config);
        try (TestBridge own = TestBridge.launch(Map.of(), "serve", "--port", "0", "--config", file.toString())
                        .awaitReady();
                Host host = Host.connect(own.url(""), Host.Transport.WEBSOCKET, bearer(claims("ann", ""), signer))
                        .initialized()) {
            config.withObject("/jwt").put("requestsPerMinute", 1);
            Files.writeString(file, config.toString());
            Waiting.soon().until(() -> own.log().contains("Reloaded"));

            assertThat(host.call("a__echo", json("{}")).has("content")).isTrue();
            assertThat(host.answerTo(host.startCall("a__echo", json("{}"))).toString())
                    .contains("1 requests a minute");
        }
    }

    @Test
    void aTokenThatIsWrongInAnyWayIsRefused() throws Exception {
        ObjectNode good = claims("ann", "mcp admin");
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(signer.getPublic().getEncoded(), "HmacSHA256"));
        String symmetric = unsigned("HS256", good);

        assertThat(List.of(
                        bearer(good, keyPair()),
                        bearer(good.deepCopy().put("aud", "https://other.example"), signer),
                        bearer(good.deepCopy().put("iss", "https://other.example"), signer),
                        bearer(good.deepCopy().put("exp", Instant.now().getEpochSecond() - 120), signer),
                        bearer(good.deepCopy().put("nbf", Instant.now().getEpochSecond() + 300), signer),
                        bearer(good.deepCopy().without("exp"), signer),
                        new String[] {"Authorization", "Bearer " + unsigned("none", good) + "."},
                        new String[] {
                            "Authorization",
                            "Bearer " + symmetric + "." + encode(mac.doFinal(symmetric.getBytes(UTF_8)))
                        },
                        new String[] {"Authorization", "Bearer not.a.token"}))
                .allSatisfy(credentials -> {
                    Web.Answer answer = bridge.get("/v1/tools", credentials);
                    assertThat(answer.status()).as(answer.body()).isEqualTo(401);
                    assertThat(answer.header("WWW-Authenticate")).contains("invalid_token");
                    assertThat(bridge.get("/servers/unknown/v1/tools", credentials)
                                    .status())
                            .isEqualTo(401);
                });
    }

    @Test
    void onlyAGrantOfEveryToolShowsASubjectWhoElseHasCalled() throws Exception {
        String[] ann = bearer(claims("ann", "mcp admin"), signer);
        String[] bob = bearer(claims("bob", "mcp admin"), signer);
        try (TestBridge ungranted =
                TestBridge.serve(json("{'jwt':{'issuer':$,'audience':$}}", issuer.url(""), AUDIENCE))) {
            for (TestBridge each : List.of(bridge, ungranted)) {
                each.post("/v1/tools/absent", "{}", ann);
                assertThat(each.get("/console/data/activity", ann).body()).contains("absent");
            }

            assertThat(bridge.get("/console/data/activity", bob).body()).contains("jwt:ann");
            assertThat(ungranted.get("/console/data/activity", bob).body())
                    .contains("jwt:bob")
                    .doesNotContain("jwt:ann");
        }
    }

    @Test
    void whileTheIssuerIsAwayATokenMustWaitButAWrongKeyIsRefused() throws Exception {
        try (TestBridge own =
                TestBridge.serve(json("{'jwt':{'issuer':$,'audience':$}}", issuer.url("/away"), AUDIENCE))) {
            assertThat(own.get("/v1/tools", bearer(claims("ann", ""), signer)).status())
                    .isEqualTo(503);
            assertThat(own.get("/v1/tools", "Authorization", "Bearer wrong").status())
                    .isEqualTo(401);
        }
    }

    @Test
    void aMissingScopeIsNamed() throws Exception {
        Web.Answer answer = bridge.get("/v1/tools", bearer(claims("ann", "read"), signer));

        assertThat(answer.status()).isEqualTo(403);
        assertThat(answer.header("WWW-Authenticate")).contains("error=\"insufficient_scope\"", "scope=\"mcp\"");
    }

    @Test
    void theChallengeLeadsToMetadataThatNamesTheIssuer() {
        assertThat(bridge.post("/mcp", "{}").header("WWW-Authenticate"))
                .contains("resource_metadata=\"https://tools.example/.well-known/oauth-protected-resource\"");
        for (String suffix : List.of("", "/mcp")) {
            JsonNode metadata =
                    bridge.get("/.well-known/oauth-protected-resource" + suffix).json();
            assertThat(metadata.path("resource").asString()).as(suffix).isEqualTo(AUDIENCE);
            assertThat(metadata.at("/authorization_servers/0").asString()).isEqualTo(issuer.url(""));
        }
    }

    @Test
    void aSessionFollowsItsSubjectsNewestTokenAndNoOneElses() throws Exception {
        try (Host.OverHttp host = new Host.OverHttp(bridge.url("/mcp"), bearer(claims("ann", "mcp admin"), signer))) {
            host.initialized();
            host.send(Host.message(1, "tools/list", json("{}")));
            assertThat(host.answerTo(1).at("/result/tools")).hasSizeGreaterThan(1);

            host.open("POST", Host.message(2, "tools/list", json("{}")), bearer(claims("ann", "mcp read"), signer));
            assertThat(host.answerTo(2).at("/result/tools")).hasSize(1);
            assertThat(host.open(
                                    "POST",
                                    Host.message(3, "ping", json("{}")),
                                    bearer(claims("bob", "mcp admin"), signer))
                            .status())
                    .isEqualTo(404);
        }
    }

    @Test
    void theChallengeAsksForScopesThatOpenSomething() throws Exception {
        assertThat(bridge.post("/mcp", "{}").header("WWW-Authenticate")).contains("scope=\"mcp read\"");

        Web.Answer empty = bridge.post(
                "/mcp",
                Host.message(1, "initialize", json("{'protocolVersion':'2025-11-25'}")),
                bearer(claims("ann", "mcp"), signer));
        assertThat(empty.status()).isEqualTo(403);
        assertThat(empty.header("WWW-Authenticate")).contains("insufficient_scope", "scope=\"mcp read\"");
    }

    @Test
    void aCallThatAnotherScopeWouldAllowAsksTheHostToStepUp() throws Exception {
        try (Host.OverHttp host = new Host.OverHttp(bridge.url("/mcp"), bearer(claims("ann", "mcp read"), signer))) {
            host.initialized().startCall("a__state", json("{}"));
            assertThat(host.latest().status()).isEqualTo(403);
            assertThat(host.latest().header("WWW-Authenticate"))
                    .contains("insufficient_scope", "scope=\"mcp read admin\"");

            assertThat(host.answerTo(host.startCall("a__absent", json("{}")))
                            .at("/error/message")
                            .asString())
                    .contains("Unknown tool");
        }
    }

    @Test
    void aPostToAnEventStreamsSessionHasItsOwnTokensGrants() throws Exception {
        BlockingQueue<String> events = new LinkedBlockingQueue<>();
        try (Events stream = new Events(
                Web.request("GET", bridge.url("/sse"), null, bearer(claims("ann", "mcp admin"), signer)),
                (type, data) -> events.add(data))) {
            assertThat(stream.status()).isEqualTo(200);
            String endpoint = Waiting.next(events);
            for (ObjectNode params : List.of(json("{}"), Host.stateless(json("{}"), json("{}")))) {
                bridge.post(endpoint, Host.message(1, "tools/list", params), bearer(claims("ann", "mcp read"), signer));
                assertThat(Jsons.parse(Waiting.next(events)).at("/result/tools"))
                        .hasSize(1);
                bridge.post(
                        endpoint, Host.message(2, "tools/list", params), bearer(claims("ann", "mcp admin"), signer));
                assertThat(Jsons.parse(Waiting.next(events)).at("/result/tools"))
                        .hasSizeGreaterThan(1);
            }
        }
    }

    @Test
    void aTaskIsNotHandedToANarrowerToken() throws Exception {
        String[] narrow = bearer(claims("ann", "mcp read"), signer);
        try (Host.OverHttp host = new Host.OverHttp(bridge.url("/mcp"), bearer(claims("ann", "mcp admin"), signer))) {
            JsonNode id = host.initialized()
                    .request("tools/call", json("{'name':'a__state','task':{}}"))
                    .at("/result/task/taskId");
            host.open("POST", Host.message(1, "tasks/result", json("{'taskId':$}", id)), narrow);

            assertThat(host.answerTo(1).at("/error/message").asString()).contains("unknown");
            assertThat(Host.text(host.request("tasks/result", json("{'taskId':$}", id))))
                    .contains("pid");
        }
    }

    @Test
    @Tag("npm")
    void theOfficialClientSignsInForSomethingAndStepsUpForTheRest() {
        issuer.on(
                        "/.well-known/oauth-authorization-server",
                        request -> request.reply(
                                200,
                                json(
                                        "{'issuer':$,'authorization_endpoint':$,'token_endpoint':$,'response_types_supported':['code']}",
                                        issuer.url(""),
                                        issuer.url("/authorize"),
                                        issuer.url("/token"))))
                .on("/token", request -> {
                    String scopes = URLDecoder.decode(request.body().replaceFirst(".*\\bcode=([^&]*).*", "$1"), UTF_8);
                    String header = assertDoesNotThrow(
                            () -> bearer(claims("ann", scopes).put("aud", "tools"), signer))[1];
                    request.reply(
                            200,
                            json("{'token_type':'Bearer','access_token':$}", header.substring("Bearer ".length())));
                });
        try (TestBridge own = TestBridge.serve(json("""
  {'mcpServers':{'a':$},'jwt':{'issuer':$,'audience':'tools','scopes':['mcp'],'grants':{'read':{'tools':['a__echo']},'admin':{'tools':['*']}}}}""", ScriptedServer.config(), issuer.url("")))) {
            Run run = Run.of(
                    List.of(
                            Checkout.NODE,
                            Checkout.script("signing-in-host.js"),
                            own.url("/mcp").toString(),
                            "a__state"),
                    "");

            assertThat(run.status()).as(run.err()).isZero();
            JsonNode seen = Jsons.parse(run.out());
            assertThat(seen.get("logins")).map(JsonNode::asString).containsExactly("mcp read", "mcp read admin");
            assertThat(Jsons.pluck(seen.get("tools"), "name")).containsExactly("a__echo");
            assertThat(Host.text(seen)).contains("pid");
        }
    }
}

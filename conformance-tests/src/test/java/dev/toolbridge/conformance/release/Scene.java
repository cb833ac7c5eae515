package dev.toolbridge.conformance.release;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.RedisProcess;
import dev.toolbridge.conformance.support.SelfSigned;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The sources, providers and Redis among which a release is recorded, and among which later builds read what it left. */
final class Scene implements AutoCloseable {
    static final String ACCESS_TOKEN = "made-up-access";
    static final String REFRESH_TOKEN = "made-up-refresh";

    private static final Path FILES = Checkout.MODULE.resolve("src/test/resources/release-scene");
    private static final byte[] PNG = Base64.getDecoder()
            .decode("iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==");

    final RedisProcess redis = new RedisProcess().start();
    final Path home = Checkout.scratch();
    final StubServer http = new StubServer();
    final AtomicInteger tideCalls = new AtomicInteger();
    final BlockingQueue<StubServer.Request> unanswered = new LinkedBlockingQueue<>();
    /** What the provider says next. */
    final Queue<JsonNode> replies = new ConcurrentLinkedQueue<>();

    volatile JsonNode lastProviderRequest;
    volatile String acceptedToken = ACCESS_TOKEN;

    Scene() {
        http.on(
                        "/tide",
                        request -> request.reply(
                                200, "text/plain", ("high, call " + tideCalls.incrementAndGet()).getBytes(UTF_8)))
                .on("/chart", request -> request.reply(200, "image/png", PNG))
                .on("/broken", request -> request.reply(422, "text/plain", "No such bay".getBytes(UTF_8)))
                .on("/wait", unanswered::add)
                .on(
                        "/tools",
                        request ->
                                request.reply(200, json("{'tools':[{'type':'function','function':{'name':'moor'}}]}")))
                .on("/openapi.json", request -> request.reply(200, json("""
                        {'openapi':'3.1.0','paths':{'/tide':{'get':{'operationId':'getTide'},'put':{'operationId':'setTide'}},
                         '/chart':{'get':{'operationId':'getChart'}}}}""")))
                .on("/v1", request -> {
                    lastProviderRequest = request.json();
                    request.reply(200, replies.remove());
                })
                .on("/open", Scene::answerAsMcpServer)
                .on("/crm", request -> {
                    if (("Bearer " + acceptedToken).equals(request.header("Authorization"))) {
                        answerAsMcpServer(request);
                    } else {
                        request.with("WWW-Authenticate", "Bearer resource_metadata=\"" + origin() + "/resource\"")
                                .reply(401, "{}");
                    }
                });
        addAuthorizationServer();
    }

    private void addAuthorizationServer() {
        http.on(
                        "/resource",
                        request -> request.reply(
                                200,
                                json(
                                        "{'resource':$,'authorization_servers':[$],'scopes_supported':['read']}",
                                        http.url("/crm"),
                                        origin())))
                .on(
                        "/.well-known/oauth-authorization-server",
                        request -> request.reply(
                                200,
                                json("""
                        {'issuer':$,'authorization_endpoint':$,'token_endpoint':$,'registration_endpoint':$,
                         'code_challenge_methods_supported':['S256']}""", origin(), http.url("/authorize"), http.url("/token"), http.url("/register"))))
                .on(
                        "/register",
                        request -> request.reply(201, json("{'client_id':'registered','client_secret':'made-up'}")))
                .on(
                        "/token",
                        request -> request.reply(
                                200,
                                json(
                                        "{'token_type':'Bearer','access_token':$,'refresh_token':$,'expires_in':3600}",
                                        acceptedToken,
                                        REFRESH_TOKEN)));
    }

    /** Its tool {@code ask} asks a question and then repeats its own state; {@code whoami} repeats the credential. */
    private static void answerAsMcpServer(StubServer.Request request) {
        JsonNode params = request.json().path("params");
        ObjectNode result = switch (params.path("name")
                .asString(request.json().path("method").asString(""))) {
            case "server/discover" ->
                json("{'supportedVersions':[$],'capabilities':{'tools':{},'resources':{}}}", Host.STATELESS);
            case "tools/list" ->
                json(
                        "{'tools':[{'name':'ask','inputSchema':{'type':'object'}},{'name':'whoami','inputSchema':{'type':'object'}}]}");
            case "resources/list" -> json("{'resources':[{'uri':'tide://north','name':'north'}]}");
            case "resources/templates/list" -> json("{'resourceTemplates':[]}");
            case "whoami" ->
                json("{'content':[{'type':'text','text':$}]}", String.valueOf(request.header("Authorization")));
            default ->
                params.has("requestState")
                        ? json("{'content':[{'type':'text','text':$}]}", params.get("requestState"))
                        : json("""
                            {'resultType':'input_required','requestState':'half done','inputRequests':{'q':{'method':'elicitation/create',
                             'params':{'message':'Sure?','requestedSchema':{'type':'object','properties':{}}}}}}""");
        };
        request.reply(
                200,
                json(
                        "{'jsonrpc':'2.0','id':$,'result':$}",
                        request.json().get("id"),
                        json("{'resultType':'complete'}").setAll(result)));
    }

    String origin() {
        return http.url("");
    }

    /** Three replies for each model: a call to the bridge's tools, one to the client's, and an answer. */
    static JsonNode scripts() throws IOException {
        return Jsons.parse(Files.readString(FILES.resolve("replies.json")));
    }

    Path writeConfig() throws IOException {
        return Files.writeString(
                home.resolve("toolbridge.json"),
                Files.readString(FILES.resolve("toolbridge.json"))
                        .replace("ORIGIN", origin())
                        .replace("REDIS", redis.url()));
    }

    /** Writes {@code template} into a folder that has the files which it names. */
    Path writeConfigWithFiles(String template) throws IOException {
        Path folder = Checkout.scratch();
        SelfSigned identity = SelfSigned.forLocalhost();
        Files.copy(identity.certificate(), folder.resolve("cert.pem"));
        Files.copy(identity.key(), folder.resolve("key.pem"));
        Files.writeString(folder.resolve("empty.env"), "");
        Files.writeString(folder.resolve("assertion.jwt"), "made.up.jwt");
        return Files.writeString(
                folder.resolve("toolbridge.json"),
                template.replace("ORIGIN", origin()).replace("PORT", String.valueOf(redis.port())));
    }

    /** Makes the calls of which the audit log is compared. */
    static void makeAuditedCalls(URI bridge) {
        Web.send(
                "POST",
                bridge.resolve("/v1/tool-calls"),
                TestBridge.toolCall("audited_1", "get_tide", "{\"bay\":\"nörth\"}"),
                "x-api-key",
                "main",
                "X-Request-Id",
                "r-1",
                "traceparent",
                "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01");
        Web.send(
                "POST",
                bridge.resolve("/v1/tool-calls"),
                TestBridge.toolCall("audited_2", "broken", "{}"),
                "x-api-key",
                "main");
    }

    /** The lines of {@link #makeAuditedCalls}, once they are written. */
    List<String> auditedLines() {
        Path file = home.resolve("audit.jsonl");
        return Waiting.soon()
                .ignoreExceptions()
                .until(
                        () -> Files.readAllLines(file).stream()
                                .filter(line -> line.contains("audited_"))
                                .toList(),
                        lines -> lines.size() == 2);
    }

    /** The part of the provider's last request that holds the conversation, without the system prompt. */
    List<JsonNode> lastHistory() {
        return Stream.of("messages", "input", "contents")
                .flatMap(key -> lastProviderRequest.path(key).valueStream())
                .filter(message -> !message.path("role").asString("").equals("system"))
                .toList();
    }

    @Override
    public void close() {
        http.close();
        redis.close();
    }
}

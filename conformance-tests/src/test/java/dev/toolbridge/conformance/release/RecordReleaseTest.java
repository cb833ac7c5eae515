package dev.toolbridge.conformance.release;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Runs a released build in the {@link Scene}, and writes what it stores and offers as the {@link Recording}. Runs only
 * with {@code -Drelease.checkout=FOLDER}, where that checkout is built.
 */
@EnabledIfSystemProperty(named = "release.checkout", matches = ".+")
class RecordReleaseTest {
    private final Path checkout = Path.of(System.getProperty("release.checkout"));
    private final Path jar = checkout.resolve("bridge-netty/target/toolbridge.jar");
    /** What the clients hold, and what the release answered them. */
    private final ObjectNode clients = json("{}");

    private final List<Process> processes = new ArrayList<>();

    @AutoClose
    private final Scene scene = new Scene();

    @AutoClose
    private final RedisDump redis = new RedisDump(scene.redis);

    private URI bridge;

    @AfterEach
    void stop() {
        processes.forEach(Process::destroyForcibly);
    }

    @Test
    void record() throws Exception {
        Path config = scene.writeConfig();
        logIn(config);
        bridge = serve(config);
        recordSurface();
        Scene.makeAuditedCalls(bridge);
        write("audit.jsonl", scene.auditedLines());
        for (Map.Entry<String, JsonNode> script : Scene.scripts().properties()) {
            recordChat(script.getKey(), script.getValue());
        }
        recordRequestState();
        recordSessions(serve(config));
        spendQuotas();
        clients.put(
                "idempotent",
                post(
                                "/v1/tool-calls",
                                toolCall("c", "get_tide", "{\"bay\":\"nörth\"}"),
                                "main",
                                "Idempotency-Key",
                                "answered")
                        .body());
        leaveRunning("/v1/tool-calls", toolCall("c", "wait", "{}"), "x-api-key", "main", "Idempotency-Key", "begun");
        leaveRunning("/v1/tool-calls", toolCall("c", "wait", "{}"), "x-api-key", "single");
        leaveRunning(
                "/v1/chat/completions",
                json("{'model':'silent','messages':[{'role':'user','content':'Go.'}]}"),
                "x-api-key",
                "single");
        // The padding only made a notice too large for the channel.
        write("redis.json", List.of(redis.save().toPrettyString().replaceAll("x{1000,}", "x")));
        write("clients.json", List.of(clients.toPrettyString()));
    }

    private void logIn(Path config) throws Exception {
        String page = await(start("login", "crm", "--no-browser", "--config", config.toString()), "(?m)^(http\\S+)\n");
        Map<String, String> query = Stream.of(URI.create(page).getRawQuery().split("&"))
                .map(pair -> pair.split("=", 2))
                .collect(Collectors.toMap(pair -> pair[0], pair -> URLDecoder.decode(pair[1], StandardCharsets.UTF_8)));
        Web.send("GET", URI.create(query.get("redirect_uri") + "?code=c&state=" + query.get("state")), null);
        assertThat(processes.get(0).waitFor()).isZero();
        try (Stream<Path> files = Files.list(scene.home.resolve(".toolbridge/tokens"))) {
            Path file = files.filter(each -> each.toString().endsWith(".json"))
                    .findFirst()
                    .orElseThrow();
            write("token.json", Files.readAllLines(file));
            clients.put("origin", scene.origin())
                    .put("tokenFile", file.getFileName().toString());
        }
    }

    private void recordSurface() throws Exception {
        write(
                "routes.txt",
                Recording.lines("routes.txt").stream()
                        .map(line -> line.replaceFirst(" \\d+$", ""))
                        .map(route -> route + " " + Surface.status(bridge, route))
                        .toList());
        write("flags.txt", Surface.flags(run("completion")));
        write(
                "config-keys.txt",
                Surface.configKeys(Jsons.parse(Files.readString(checkout.resolve("docs/config.schema.json"))), "")
                        .toList());
        Path everyKey = scene.writeConfigWithFiles(Recording.text("every-key.json"));
        write(
                "every-key-tools.txt",
                Jsons.parse(run("tools", "--config", everyKey.toString())).findValuesAsString("name"));
        try (JarFile classes = new JarFile(jar.toFile());
                URLClassLoader loader =
                        new URLClassLoader(new URL[] {jar.toUri().toURL()}, ClassLoader.getPlatformClassLoader())) {
            List<String> api = new ArrayList<>();
            for (JarEntry entry : Collections.list(classes.entries())) {
                if (entry.getName().matches("dev/toolbridge/(?!internal/)[\\w/]+\\.class")) {
                    Surface.api(loader.loadClass(
                                    entry.getName().replace(".class", "").replace('/', '.')))
                            .forEach(api::add);
                }
            }
            write("api.txt", api.stream().sorted().toList());
        }
    }

    private void recordChat(String model, JsonNode script) {
        script.forEach(scene.replies::add);
        boolean legacy = model.equals("legacy");
        ObjectNode tool =
                json("{'name':'ask_user','parameters':{'type':'object','properties':{'question':{'type':'string'}}}}");
        ObjectNode request = json("{'model':$,'messages':[{'role':'user','content':'Go.'}]}", model);
        request.putArray(legacy ? "functions" : "tools")
                .add(legacy ? tool : json("{'type':'function','function':$}", tool));
        JsonNode message = post("/v1/chat/completions", request, "main").json().at("/choices/0/message");
        ArrayNode messages = request.withArrayProperty("messages").add(message);
        if (legacy) {
            messages.add(json("{'role':'function','name':'ask_user','content':'Answer 2'}"));
        }
        message.path("tool_calls")
                .forEach(call -> messages.add(json(
                        "{'role':'tool','tool_call_id':$,'content':$}", call.get("id"), "Answer " + messages.size())));
        assertThat(post("/v1/chat/completions", request, "main").body()).contains("Done.");
        clients.withObjectProperty("chats").set(model, json("{'request':$,'history':$}", request, scene.lastHistory()));
    }

    private void recordRequestState() {
        try (Host host = Host.connect(bridge, Host.Transport.HTTP, "x-api-key", "main")) {
            ObjectNode call =
                    Host.stateless(json("{'name':'s__ask','arguments':{'bay':'north'}}"), json("{'elicitation':{}}"));
            JsonNode asked = host.request("tools/call", call).get("result");
            call.setAll(json(
                    "{'inputResponses':{$:{'action':'accept','content':{}}},'requestState':$}",
                    asked.path("inputRequests").propertyNames().iterator().next(),
                    asked.get("requestState")));
            assertThat(Host.text(host.request("tools/call", call))).isEqualTo("half done");
            clients.set("retry", call);
        }
    }

    private void recordSessions(URI otherReplica) {
        String session = initialize("X-Toolbridge-Tools", "get_*");
        post("/mcp", Host.message(1, "logging/setLevel", json("{'level':'debug'}")), "main", "Mcp-Session-Id", session);
        String searching = initialize("X-Toolbridge-Tool-Search", "on");
        String ended = initialize();
        Web.send("DELETE", bridge.resolve("/mcp"), null, "x-api-key", "main", "Mcp-Session-Id", ended);
        clients.put("session", session)
                .put("searchingSession", searching)
                .put("endedSession", ended)
                .set("ended", takeNotice("ended"));

        BlockingQueue<String> heard = new LinkedBlockingQueue<>();
        new Events(
                        Web.request("GET", bridge.resolve("/sse"), null, "x-api-key", "main"),
                        (type, data) -> heard.add(data))
                .status();
        String endpoint = Waiting.next(heard);
        Web.send("POST", otherReplica.resolve(endpoint), Host.message(5, "ping", json("{}")), "x-api-key", "main");
        clients.put("sseEndpoint", endpoint).set("relayed", takeNotice("fromHost"));
        Web.send(
                "POST",
                otherReplica.resolve(endpoint),
                Host.message(6, "ping", json("{'padding':$}", "x".repeat(200_000))),
                "x-api-key",
                "main");
        clients.set("relayedAsParcel", takeNotice("fromHost"));
    }

    private JsonNode takeNotice(String kind) {
        return Waiting.take(
                redis.notices, notice -> notice.path("kind").asString().equals(kind));
    }

    private String initialize(String... headers) {
        return post(
                        "/mcp",
                        Host.message(
                                0,
                                "initialize",
                                json("{'protocolVersion':'2025-06-18','capabilities':{'elicitation':{}}}")),
                        "main",
                        headers)
                .header("Mcp-Session-Id");
    }

    private void spendQuotas() throws IOException {
        post("/v1/tool-calls", toolCall("c", "get_tide", "{}"), "requests");
        for (String key : List.of("tokens", "spent")) {
            scene.replies.add(Scene.scripts().at("/openai/2"));
            post("/v1/chat/completions", json("{'model':'openai','messages':[{'role':'user','content':'Go.'}]}"), key);
        }
    }

    private void leaveRunning(String path, JsonNode body, String... headers) {
        Web.sendAsync(Web.request("POST", bridge.resolve(path), body, headers));
        Waiting.next(scene.unanswered);
    }

    private Web.Answer post(String path, JsonNode body, String key, String... headers) {
        Web.Answer answer = Web.send(
                "POST",
                bridge.resolve(path),
                body,
                Stream.concat(Stream.of("x-api-key", key), Stream.of(headers)).toArray(String[]::new));
        assertThat(answer.status()).as(answer.body()).isEqualTo(200);
        return answer;
    }

    private URI serve(Path config) throws IOException {
        URI url = URI.create(
                await(start("serve", "--port", "0", "--config", config.toString()), "Listening on (http://[\\d.:]+)"));
        Waiting.soon().until(() -> Web.send("GET", url.resolve("/ready"), null).status() == 200);
        return url;
    }

    private List<String> command(String... arguments) {
        return Stream.concat(
                        Stream.of(Checkout.JAVA, "-XX:TieredStopAtLevel=1", "-jar", jar.toString()),
                        Stream.of(arguments))
                .toList();
    }

    private String run(String... arguments) {
        Run run = Run.of(command(arguments), "");
        assertThat(run.out()).as(run.err()).isNotBlank();
        return run.out();
    }

    /** Returns the file of its output. */
    private Path start(String... arguments) throws IOException {
        Path output = Checkout.scratch().resolve("output");
        ProcessBuilder builder =
                new ProcessBuilder(command(arguments)).redirectErrorStream(true).redirectOutput(output.toFile());
        builder.environment().put("HOME", scene.home.toString());
        processes.add(builder.start());
        return output;
    }

    private static String await(Path output, String regex) {
        return Waiting.soon()
                .until(
                        () -> Pattern.compile(regex)
                                .matcher(Files.readString(output))
                                .results()
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow()
                .group(1);
    }

    private static void write(String name, List<String> lines) throws IOException {
        Files.write(Recording.FOLDER.resolve(name), lines);
    }
}

package dev.toolbridge.conformance.manual;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.AskingServer;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Executables;
import dev.toolbridge.conformance.support.RawHttp;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** Provokes each failure of {@code docs/troubleshooting.md}, and holds the page's messages to what the product then says. */
class TroubleshootingTest {
    private static final Path PAGE = Checkout.ROOT.resolve("docs/troubleshooting.md");
    private static final String[] KEY = {"Authorization", "Bearer the-callers-own-key"};

    private final List<String> said = new ArrayList<>();

    @TempDir
    private Path folder;

    @Test
    void starting() throws IOException {
        launch("TOOLBRIDGE_JAVA_HOME=" + folder);
        Path oldJava = Files.createDirectories(folder.resolve("bin")).resolve("java");
        Files.writeString(oldJava, "#!/bin/sh\necho 'openjdk version \"11.0.2\"' >&2\n");
        Executables.make(oldJava);
        launch("TOOLBRIDGE_JAVA_HOME=" + folder);

        run("serve", "--port", "0");
        serve("{'mcpServer':{}}", "--port", "0");
        serve("{'providers':{'p':{'baseUrl':'http://127.0.0.1/v1','apiKey':'${NO_SUCH_VARIABLE}'}}}", "--port", "0");
        serve("{}", "--host", "0.0.0.0", "--port", "0");
        try (StubServer occupant = new StubServer()) {
            serve("{}", "--port", String.valueOf(occupant.port()));
        }
        assertDocumented("Starting");
    }

    @Test
    void serversAndTools() throws IOException {
        try (StubServer http = new StubServer()
                .on("/slow", request -> {})
                .on(
                        "/locked",
                        request -> request.with("WWW-Authenticate", "Bearer").reply(401, "{}"))) {
            AskingServer.on(http, "asking");
            JsonNode config = json("""
                    {'mcpServers':{'missing':{'command':'no-such-program'},'crashing':{'command':'false'},
                       'mute':{'command':'sleep','args':['60'],'startTimeout':'100ms'},
                       'locked':{'url':$},'asking':{'url':$}},
                     'tools':{'slow':{'timeout':'50ms'}},
                     'functions':[{'type':'function','http':{'url':$},'function':{'name':'slow',
                       'parameters':{'type':'object','properties':{'id':{'type':'string'}},'required':['id']}}}]}""", http.url("/locked"), http.url("/asking"), http.url("/slow"));
            try (TestBridge bridge = TestBridge.serve(config)) {
                bridge.get("/health").json().findValues("error").forEach(error -> said.add(error.asString()));
                said.add(bridge.call("slo", "{}"));
                said.add(bridge.call("slow", "{}"));
                said.add(bridge.call("slow", json("{'id':'1'}")));
                said.add(bridge.call("asking__t", json("{'ask':$}", AskingServer.FORM)));
            }
        }
        assertDocumented("Servers and tools");
    }

    @Test
    void requests() throws IOException {
        try (TestBridge bridge = TestBridge.serve(json("{'keys':{'app':{'key':'the-callers-own-key'}}}"))) {
            JsonNode list = json("{'jsonrpc':'2.0','id':1,'method':'tools/list'}");
            refused(bridge.post("/chat/completions", "{}", KEY));
            refused(bridge.post("/", list, KEY));
            refused(bridge.get("/v1/tools"));
            refused(bridge.post("/v1/tool-calls", "{}", KEY[0], KEY[1], "Content-Type", "text/plain"));
            refused(bridge.get("/v1/tools", "Origin", "https://app.example"));
            refused(bridge.post("/mcp", list, KEY[0], KEY[1], "Mcp-Session-Id", "gone"));
            try (Socket socket = RawHttp.connect(bridge.url(""))) {
                RawHttp.write(socket, "GET /v1/tools HTTP/1.1\r\nHost: bridge.example\r\n\r\n");
                said.add(RawHttp.readUntil(socket, "}}"));
            }
        }
        assertDocumented("Requests");
    }

    @Test
    void models() throws IOException {
        try (Socket notListening = new Socket();
                StubServer provider = new StubServer()
                        .on("/mute", request -> {})
                        .on(
                                "/page",
                                request -> request.reply(200, "text/html", "<p>".getBytes(StandardCharsets.UTF_8)))) {
            notListening.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            JsonNode config = json(
                    """
                    {'providers':{'down':{'baseUrl':$},'mute':{'baseUrl':$,'timeout':'50ms'},'page':{'baseUrl':$}},
                     'models':{'a':{'provider':'down'},'b':{'provider':'mute'},'c':{'provider':'page'}},'chat':{'retries':0}}""",
                    "http://127.0.0.1:" + notListening.getLocalPort(),
                    provider.url("/mute"),
                    provider.url("/page"));
            try (TestBridge bridge = TestBridge.serve(config)) {
                Stream.of("a", "b", "c", "unlisted")
                        .forEach(model ->
                                refused(bridge.post("/v1/responses", json("{'model':$,'input':'Hi'}", model))));
            }
        }
        assertDocumented("Models");
    }

    private void launch(String variable) {
        said.add(Run.of(
                        List.of(
                                "env",
                                variable,
                                Checkout.ROOT.resolve("bin/toolbridge").toString(),
                                "--version"),
                        "")
                .err());
    }

    private void run(String... arguments) {
        said.add(Run.toolbridge(arguments).err());
    }

    private void serve(String config, String... options) {
        run(Stream.concat(
                        Stream.of(
                                "serve",
                                "--config",
                                Checkout.configFile(json(config)).toString()),
                        Stream.of(options))
                .toArray(String[]::new));
    }

    private void refused(Web.Answer answer) {
        said.add(answer.json().at("/error/message").asString());
    }

    /** Each message under {@code heading} was said, and all that was said is there. */
    private void assertDocumented(String heading) throws IOException {
        List<Pattern> documented = Files.readAllLines(PAGE).stream()
                .dropWhile(line -> !line.equals("## " + heading))
                .skip(1)
                .takeWhile(line -> !line.startsWith("## "))
                .filter(line -> line.startsWith("| `"))
                .map(row -> row.substring("| `".length(), row.indexOf("` |")))
                .map(cell -> Pattern.compile(
                        Pattern.quote(cell).replace("…", "\\E.+\\Q").replace("` or `", "\\E|\\Q")))
                .toList();
        assertThat(documented).allSatisfy(message -> assertThat(said).anyMatch(message.asPredicate()));
        assertThat(said)
                .allSatisfy(text -> assertThat(documented)
                        .anyMatch(message -> message.matcher(text).find()));
    }
}

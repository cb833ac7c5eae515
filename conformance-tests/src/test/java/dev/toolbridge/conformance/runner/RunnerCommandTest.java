package dev.toolbridge.conformance.runner;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import dev.toolbridge.internal.conformance.cli.Conformance;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.w3c.dom.Element;
import picocli.CommandLine;
import tools.jackson.databind.JsonNode;

/** The command line: filters, baselines, reports and exit statuses. */
class RunnerCommandTest {
    private static final String CHECK = "provider.plain.finish-reason";

    private final AtomicReference<Fault> fault = new AtomicReference<>(Fault.none());

    @AutoClose
    private final SoundProvider provider = new SoundProvider();

    @AutoClose
    private final FaultInjector injector = new FaultInjector(Fault.Hop.FRONT, provider.url(""), fault::get);

    @TempDir
    Path folder;

    @Test
    void aFailureShowsItsRuleAndExchangeInEveryReport() throws Exception {
        breakFinishReason();
        Path json = folder.resolve("new/report.json");
        Path junit = folder.resolve("report.xml");
        Run run = provider(
                "--only",
                "*.plain.finish-reason,*.plain.message",
                "--json",
                json.toString(),
                "--junit",
                junit.toString());

        assertThat(run.status()).isEqualTo(1);
        assertThat(run.out())
                .contains(
                        "2/2  FAIL  " + CHECK,
                        "ends with tool_calls",
                        "| sent: POST /v1/chat",
                        "| got: 200",
                        "1 pass, 1 fail")
                .doesNotContain("\u001b");
        JsonNode report = Jsons.parse(Files.readString(json));
        assertThat(report.path("version").intValue()).isEqualTo(1);
        assertThat(Jsons.pluck(report.path("checks"), "status")).containsExactly("pass", "fail");
        assertThat(Jsons.pluck(report.at("/checks/1/exchange"), "label")).containsExactly("sent", "got");
        Element suite = DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(junit.toFile())
                .getDocumentElement();
        assertThat(suite.getAttribute("tests") + " " + suite.getAttribute("failures"))
                .isEqualTo("2 1");
        assertThat(suite.getElementsByTagName("failure").item(0).getTextContent())
                .contains("Zoë", "<b>");
    }

    @Test
    void aBaselineExcusesAFailureUntilItIsFixed() throws IOException {
        breakFinishReason();
        Path file = folder.resolve("baseline.json");
        String baseline = file.toString();
        assertThat(provider("--only", CHECK, "--write-baseline", baseline).status())
                .isEqualTo(1);
        Files.writeString(file, "// Saved on Windows\r\n" + Files.readString(file), StandardCharsets.UTF_16);
        Run known = provider("--only", CHECK, "--baseline", baseline);
        assertThat(known.status()).isZero();
        assertThat(known.out()).contains("1 known");

        fault.set(Fault.none());
        Run fixed = provider("--only", CHECK, "--baseline", baseline, "--write-baseline", baseline);
        assertThat(fixed.status()).isEqualTo(1);
        assertThat(fixed.out()).contains("FIXED " + CHECK);
        assertThat(provider("--only", CHECK, "--baseline", baseline).status()).isZero();
    }

    @Test
    void aWarningFailsOnlyAStrictRunAndCanBeSkipped() {
        fault.set(Fault.none().request("marooned", ""));
        assertThat(provider().status()).isZero();
        assertThat(provider("--strict").status()).isEqualTo(1);
        assertThat(provider("--strict", "--skip", "*.result-used").status()).isZero();
    }

    @Test
    void headersAndFieldsAreSentAndSecretsAreNotShown() {
        fault.set(Fault.none().response("'assistant'", "'sk-secret-key'"));
        Run run = provider(
                "--only",
                "*.message",
                "--header",
                "Authorization: Bearer sk-secret-key",
                "--header",
                "X-Path: ${PATH}",
                "--body",
                "{\"seed\":7}");
        assertThat(run.out()).contains("[hidden]").doesNotContain("sk-secret-key");
        assertThat(provider.requests()).isNotEmpty().allSatisfy(request -> {
            assertThat(request.header("Authorization")).isEqualTo("Bearer sk-secret-key");
            assertThat(request.header("X-Path")).isEqualTo(System.getenv("PATH"));
            assertThat(request.json().path("seed").intValue()).isEqualTo(7);
        });
    }

    @ParameterizedTest
    @CsvSource({"401, give a key with --header", "307, it leads to /there", "426, starts with ws://"})
    void aRefusalComesWithAdvice(String status, String advice) {
        fault.set(Fault.none().response("^\\d+", status + "\nlocation: /there"));
        assertThat(conformance("mcp", "--url", injector.url("/mcp").toString()).err())
                .contains(advice);
    }

    @Test
    void noToolIsCalledUnlessItIsNamed() {
        try (SoundServer server = new SoundServer();
                TestBridge bridge = TestBridge.serve(server.config())) {
            String url = bridge.url("/mcp").toString();
            Run run = conformance("mcp", "--url", url);
            assertThat(run.status()).as(run.out()).isZero();
            assertThat(run.out()).contains("as it is: ");
            assertThat(conformance("mcp", "--url", url, "--call", "lookpu").err())
                    .contains("did you mean \"lookup\"");
            assertThat(conformance("mcp", "--url", url, "--dialect", "openai-strict")
                            .out())
                    .contains("FAIL mcp.tool.dialects:lookup");
            assertThat(server.calls()).isZero();
            assertThat(conformance("mcp", "--url", url, "--era", "handshake", "--call", "lookup={\"key\":\"k\"}")
                            .status())
                    .isZero();
            assertThat(server.calls()).isOne();
        }
    }

    @Test
    void aBridgeIsTestedOnceItHasTheConfig() {
        Path config = folder.resolve("toolbridge.json");
        AtomicReference<TestBridge> bridge = new AtomicReference<>();
        // A proxy that leads nowhere until the bridge is up stands in for a port that is not yet open.
        try (StubServer proxy = new StubServer().on("/", request -> {
            Web.Answer answer = bridge.get() == null
                    ? new Web.Answer(503, null, "")
                    : Web.send(
                            request.method(),
                            bridge.get().url(request.target()),
                            request.body().isEmpty() ? null : request.body());
            request.reply(answer.status(), answer.body());
        })) {
            CompletableFuture<Run> run = CompletableFuture.supplyAsync(() -> conformance(
                    "bridge",
                    "--url",
                    proxy.url(""),
                    "--port",
                    "0",
                    "--wait",
                    "2m",
                    "--write-config",
                    config.toString(),
                    "--only",
                    "bridge.openai.call"));
            Waiting.soon().until(() -> !proxy.requests().isEmpty());
            try (TestBridge started =
                    TestBridge.launch(Map.of(), "serve", "--port", "0", "--config", config.toString())) {
                bridge.set(started);
                assertThat(run.join().out()).contains("1 pass, 0 fail");
            }
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            mcp                                                       | either with --url or
            mcp --url SOUND -- sh                                     | either with --url or
            mcp --url localhost:80                                    | must be http://
            mcp --url SOUND --era new                                 | stateless or handshake
            mcp --url SOUND --call a=[]                               | must be a JSON object
            mcp --url SOUND --dialect mistral                         | is not one of
            mcp --url SOUND --timeout 5                               | such as 500ms
            mcp --url SOUND --header Host:x                           | cannot be sent
            mcp --url SOUND --header A:${TOOLBRIDGE_UNSET}            | is not set
            mcp --url SOUND                                           | no MCP server answers
            mcp --url SOUND --era stateless                           | in the stateless era
            mcp --url SOUND                                           | usually ends in /mcp
            mcp --url CLOSED                                          | cannot connect
            mcp --url WS_CLOSED                                       | cannot connect
            mcp --url WS_SOUND                                        | HTTP 404
            provider --url WS_SOUND --model m                         | must be http://
            mcp -- toolbridge-no-such-program                         | cannot start
            mcp -- false                                              | exited with status 1
            provider --url SOUND/v1                                   | --model
            provider --url SOUND --model m                            | usually ends in /v1
            provider --url CLOSED --model m                           | cannot connect
            provider --url SOUND/v1 --model m --only provider.plain.cals | did you mean provider.plain.calls
            provider --url SOUND/v1 --model m --skip *                | leaves no check
            provider --url SOUND/v1 --model m --baseline missing.json | there is no baseline
            provider --url SOUND/v1 --model m --baseline package.json | is not a baseline
            provider --url SOUND/v1 --model m --json .                | it is a folder
            bridge --url CLOSED --port 0 --wait 1ms                   | "mcpServers"
            bridge --url SOUND --port 0 --wait 1ms                    | did not offer the runner
            bridge --port 70000                                       | cannot listen
            """)
    void whatCannotRunExitsWith2AndSaysWhy(String line, String reason) throws IOException {
        // Bound and not listening, so that connections are refused and nobody else can have the port.
        try (Socket closed = new Socket()) {
            closed.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            Run run = conformance(line.replace("SOUND", provider.url(""))
                    .replace("CLOSED", "http://127.0.0.1:" + closed.getLocalPort())
                    .replace("WS_http", "ws")
                    .split(" "));
            assertThat(run.err()).contains(reason).doesNotContain("\tat ");
            assertThat(run.status()).isEqualTo(2);
        }
    }

    @Test
    @Tag("npm")
    void anOfficialServerPasses() {
        Run run = conformance(
                "mcp",
                "--call",
                "get-structured-content={\"location\":\"Chicago\"}",
                "--",
                Checkout.NODE,
                Checkout.npmCommand("mcp-server-everything"));
        assertThat(run.out()).contains("the stateless era is not spoken", "PASS  mcp.call.output-schema", " 0 fail");
        assertThat(run.status()).isZero();
    }

    private void breakFinishReason() {
        fault.set(Fault.none().response("'finish_reason':'tool_calls'", "'finish_reason':'<b>\\\\u001b[2J'"));
    }

    private Run provider(String... more) {
        return conformance(Stream.concat(
                        Stream.of("provider", "--url", injector.url("/v1").toString(), "--model", "m"), Stream.of(more))
                .toArray(String[]::new));
    }

    private static Run conformance(String... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = new CommandLine(new Conformance())
                .setOut(new PrintWriter(out))
                .setErr(new PrintWriter(err))
                .execute(arguments);
        return new Run(status, out.toString(), err.toString());
    }
}

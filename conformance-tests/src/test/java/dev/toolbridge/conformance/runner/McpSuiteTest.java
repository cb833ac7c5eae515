package dev.toolbridge.conformance.runner;

import static dev.toolbridge.conformance.runner.Fault.fault;
import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.CheckResult;
import dev.toolbridge.internal.conformance.check.Suite;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.mcp.McpSuite;
import dev.toolbridge.internal.conformance.rpc.Era;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

@Order(2)
class McpSuiteTest extends SuiteProof {
    private static final String OPENING = "'initialize'|server/discover";
    private static final String LIST = "tools/list";
    private static final String CALL = "tools/call";
    private static final McpSuite.Plan PLAN =
            new McpSuite.Plan(List.of(Era.values()), Map.of("lookup", json("{'key':'k'}")), List.of());

    private final SoundServer server = closedAtTheEnd(new SoundServer());
    private final TestBridge bridge = closedAtTheEnd(TestBridge.serve(server.config()));
    private final FaultInjector injector =
            withFaults(Fault.Hop.FRONT, bridge.url("").toString());

    @Override
    <T> T withChecks(Function<List<Check>, T> work) {
        try (Suite suite = McpSuite.at(injector.url("/mcp"), http, PLAN, transcript)) {
            // Only a process can break that one, so it has no fault below.
            return work.apply(suite.open().stream()
                    .filter(check -> !check.name().endsWith(".exit"))
                    .toList());
        }
    }

    @Override
    List<Fault> faults() {
        return List.of(
                fault("opening", "/capabilities is missing").when(OPENING).response("'capabilities'", "'abilities'"),
                fault("tools-capability", "no \"tools\" object").when(OPENING).response("'tools'", "'fools'"),
                fault("list", "came twice")
                        .when(LIST)
                        .response("'tools':", "'nextCursor':'again','tools':")
                        .request("'cursor'", "'x'"),
                fault("stateless.list", "/ttlMs").when(LIST).response("ttlMs", "ttl"),
                fault("handshake.has-tools", "is empty")
                        .when("version: 2025")
                        .response("'tools':\\[", "'tools':[],'x':["),
                fault("stateless.has-tools", "does not offer").when(OPENING).response("'tools'", "'fools'"),
                fault("list-unique", "listed twice").when(LIST).response("'tools':\\[", "'tools':[{'name':'lookup'},"),
                fault("list-stable", "differ")
                        .when(LIST)
                        .response("'id':(\\d+)(.*'tools':\\[)", "'id':$1$2{'name':'t$1'},"),
                fault("ping", "/result is missing").request("'ping'", "'pong'"),
                fault("id-string", "/id is \"7").response("'id':'007", "'id':'7"),
                fault("id-zero", "/id is null").response("'id':0", "'id':null"),
                fault("id-large", "/id is 2147483647").response("9007199254740991", "2147483647"),
                fault("unknown-method", "expected -32601").response("-32601", "-32603"),
                fault("stateless.unknown-method", "expected 404").response("^404", "200"),
                fault("unknown-tool|bad-cursor|missing-meta", "expected -32602").response("-32602", "-32603"),
                fault("bad-cursor", "a result came").request("'cursor'", "'x'"),
                fault("unsupported-version", "/supported").response("'supported'", "'known'"),
                fault("method-header|missing-header", "expected -32020").response("-32020", "-32600"),
                fault("version-header", "/status is 500").response("^400", "500"),
                fault("origin", "expected 403").request("origin: .*\n", ""),
                fault("notification-accepted", "/status is 200").response("^202", "200"),
                fault("get-stream", "text/html").when("^GET").response("text/event-stream", "text/html"),
                fault("messages", "/jsonrpc").when(LIST).response("'2.0'", "'1.0'"),
                fault("stateless.messages", "no resultType").when(LIST).response("resultType", "kind"),
                fault("malformed-json", "got 500").response("^400", "500"),
                fault("session-end", "expected 404").response("^404", "400"),
                fault("version-negotiation", "1900").when("1900").response("2025-11-25", "1900-01-01"),
                fault("tool.definition", "/inputSchema/type").when(LIST).response("'type':'object'", "'type':'array'"),
                fault("tool.name", "/name").when(LIST).response("'tools':\\[", "'tools':[{'name':'look up'},"),
                fault("tool.description", "/description").when(LIST).response("Looks up.", " "),
                fault("tool.input-schema", "/properties/key/type").when(LIST).response("'string'", "'text'"),
                fault("tool.output-schema", "/properties/n/type").when(LIST).response("'integer'", "'int'"),
                fault("tool.references", "#/$defs/n").when(LIST).response("'type':'integer'", "'\\$ref':'#/\\$defs/n'"),
                fault("tool.self-contained", "other.json")
                        .when(LIST)
                        .response("'type':'integer'", "'\\$ref':'other.json'"),
                fault("tool.required", "\"other\" is required").when(LIST).response("\\['key']", "['other']"),
                fault("tool.headers", "x-mcp-header").when(LIST).response("'Key'", "'K y'"),
                fault("tool.dialects", "every dialect")
                        .when(LIST)
                        .response("'tools':\\[", "'tools':[{'name':'look up','inputSchema':{'type':'object'}},"),
                fault("call.result", "no content block of type").when(CALL).response("'type':'text'", "'type':'words'"),
                fault("call.succeeds", "has isError").when(CALL).response("'content'", "'isError':true,'content'"),
                fault("call.output-schema", "/n").when(CALL).response("'n':1", "'n':'one'"),
                fault("call.structured-as-text", "no text block").when(CALL).response("'n':1", "'n':2"),
                fault("call.validates-input", "succeeded without")
                        .when(CALL)
                        .response("'isError':true", "'isError':false"));
    }

    @Test
    void aSchemaThatRefersToItselfDoesNotEndTheRun() {
        assertThat(brokenOrSkipped(
                        outcomesUnder(Fault.none().when(LIST).response("'outputSchema':\\{", "$0'\\$ref':'#',"))))
                .singleElement()
                .asString()
                .contains("mcp.call.output-schema", "refers to itself");
    }

    @Test
    void whatADraftOnlyAdvisesIsNoFailure() {
        Fault legal = Fault.none()
                .when(LIST)
                .response("'inputSchema':\\{", "$0'\\$schema':'http://json-schema.org/draft-07/schema#',")
                .response("'type':'string'", "$0,'enum':['k','k'],'pattern':'[^]*'");
        assertThat(brokenOrSkipped(outcomesUnder(legal))).noneMatch(line -> line.contains("input-schema"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            stdio           | origin
            HTTP+SSE        | exit
            WebSocket       | exit
            """)
    void overOtherTransportsASoundServerPassesWhatApplies(String transport, String alsoSkipped) {
        try (Suite suite = switch (transport) {
            case "HTTP+SSE" -> McpSuite.at(bridge.url("/sse"), http, PLAN, transcript);
            case "WebSocket" ->
                McpSuite.at(URI.create(bridge.url("/ws").toString().replace("http", "ws")), http, PLAN, transcript);
            default -> {
                String config = Checkout.configFile(server.config()).toString();
                yield McpSuite.of(
                        Checkout.toolbridge(List.of(), "serve", "--stdio", "--config", config),
                        Waiting.TIMEOUT,
                        PLAN,
                        transcript);
            }
        }) {
            List<Check> checks = suite.open();
            String skipped = ".*\\.(.*-header|notification-accepted|get-stream|session-end|" + alsoSkipped + ")";
            assertThat(brokenOrSkipped(runAll(checks)))
                    .isEqualTo(checks.stream()
                            .filter(check -> check.name().matches(skipped))
                            .map(check -> "SKIP " + check.id() + ": the rule does not apply to " + transport)
                            .toList());
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            OTHER/messages | the endpoint event does not name a URL on the same site
            /accepts       | the server ended its event stream
            """)
    void aBrokenEventStreamIsNamed(String endpoint, String reason) {
        try (StubServer other = new StubServer();
                StubServer broken = new StubServer()
                        .on("/accepts", request -> request.reply(202, ""))
                        .on(
                                "/sse",
                                request -> request.reply(
                                        200,
                                        "text/event-stream",
                                        ("event: endpoint\ndata: " + endpoint.replace("OTHER", other.url("")) + "\n\n")
                                                .getBytes(UTF_8)));
                Suite suite = McpSuite.at(URI.create(broken.url("/sse")), http, PLAN, transcript)) {
            assertThatThrownBy(suite::open).hasMessageContaining("over HTTP+SSE, " + reason);
            assertThat(other.requests()).isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource(Era.class)
    void aProcessThatOutlivesItsInputFails(Era era) {
        CheckResult outcome = runOnShell(era, "exit", "cat >/dev/null; exec sleep 600");
        assertThat(outcome.status() + " " + outcome.detail()).isEqualTo("FAIL the process is still running");
    }

    @Test
    void aLogLineOnStandardOutputFails() {
        CheckResult outcome = runOnShell(Era.STATELESS, "messages", "echo 'Server started'; answer 3; answer 4");
        assertThat(outcome.detail()).contains("not a JSON-RPC message");
        assertThat(outcome.exchange()).extracting(Transcript.Line::text).containsExactly("Server started");
    }

    @Test
    void aProcessThatDiesFailsWithItsLastWords() {
        CheckResult outcome = runOnShell(Era.STATELESS, "id-zero", "echo 'out of memory' >&2; exit 3");
        assertThat(outcome.detail()).isEqualTo("the process exited with status 3");
        assertThat(outcome.exchange()).contains(new Transcript.Line("stderr", "out of memory"));
    }

    /** Runs one check on a script that answers the opening and the first listing, and then does {@code rest}. */
    private CheckResult runOnShell(Era era, String name, String rest) {
        String script = """
                answer() {
                  while read -r line; do case $line in *'"id"'*) break;; esac; done
                  echo '{"jsonrpc":"2.0","id":'$1',"result":{"resultType":"complete","tools":[]}}'
                }
                answer 1; answer 2;
                """ + rest;
        McpSuite.Plan plan = new McpSuite.Plan(List.of(era), Map.of(), List.of());
        Duration timeout = name.equals("exit") ? Duration.ofSeconds(3) : Waiting.TIMEOUT;
        try (Suite suite = McpSuite.of(List.of("sh", "-c", script), timeout, plan, transcript)) {
            return runNamed("mcp." + era + "." + name, suite.open());
        }
    }
}

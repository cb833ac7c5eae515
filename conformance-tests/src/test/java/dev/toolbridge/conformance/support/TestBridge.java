package dev.toolbridge.conformance.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.InputStream;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A bridge that serves on a free port. Closing it checks that it shut down cleanly, logged no unexpected failure, released
 * every buffer and left no child. It runs in this JVM; {@link #fork} is for tests whose subject is the process.
 */
public final class TestBridge implements AutoCloseable {
    private static final Pattern LISTENING = Pattern.compile("Listening on (https?://[\\w.:\\[\\]]+)");

    private final RunningCommand command;
    private final URI base;

    private TestBridge(RunningCommand command) {
        this.command = command;
        Waiting.soon()
                .until(() -> !command.isAlive() || LISTENING.matcher(log()).find());
        Matcher listening = LISTENING.matcher(log());
        assertThat(listening.find()).as(log()).isTrue();
        base = URI.create(listening.group(1));
    }

    private TestBridge(RunningCommand command, URI base) {
        this.command = command;
        this.base = base;
    }

    /** Runs the demo from the packaged jar, and returns once it has shown its calls. */
    public static TestBridge demo() {
        ForkedCommand demo = new ForkedCommand(Map.of(), List.of(), "demo", "--port", "0");
        return new TestBridge(
                demo,
                demo.process()
                        .inputReader()
                        .lines()
                        .filter(line -> line.startsWith("Serving on "))
                        .map(line -> URI.create(line.split(" ", -1)[2]))
                        .findFirst()
                        .orElseThrow(() -> new AssertionError(demo.err())));
    }

    /** Serves {@code config}, and returns once every source has connected or failed. */
    public static TestBridge serve(JsonNode config) {
        return launch(config, Map.of()).awaitReady();
    }

    /** Serves {@code config}, and returns as soon as the port is open. */
    public static TestBridge launch(JsonNode config, Map<String, String> variables) {
        return launch(variables, serving(config));
    }

    /** Runs a command line that opens a port. */
    public static TestBridge launch(Map<String, String> variables, String... arguments) {
        return new TestBridge(new InProcessCommand(variables, InputStream.nullInputStream(), arguments));
    }

    /** Serves {@code config} from the packaged jar, in a JVM of its own, and returns as soon as the port is open. */
    public static TestBridge fork(JsonNode config, String... jvmFlags) {
        return fork(Map.of(), List.of(jvmFlags), serving(config));
    }

    public static TestBridge fork(Map<String, String> variables, List<String> jvmFlags, String... arguments) {
        return new TestBridge(new ForkedCommand(variables, jvmFlags, arguments));
    }

    private static String[] serving(JsonNode config) {
        return new String[] {
            "serve", "--port", "0", "--config", Checkout.configFile(config).toString()
        };
    }

    public TestBridge awaitReady() {
        Waiting.soon().until(() -> get("/ready").status() == 200);
        return this;
    }

    public URI url(String path) {
        return URI.create(base + path);
    }

    /** Only a {@linkplain #fork forked} bridge has one. */
    public Process process() {
        return ((ForkedCommand) command).process();
    }

    public boolean isAlive() {
        return command.isAlive();
    }

    /** Starts its shutdown, as SIGTERM does. */
    public void terminate() {
        command.terminate();
    }

    /** Makes it reload its config, as SIGHUP does, without the wait for a changed file to be noticed. */
    public void hangUp() {
        command.hangUp();
    }

    /** The processes that it has started, and theirs. */
    public List<ProcessHandle> descendants() {
        return command.descendants();
    }

    /** Its standard error so far. */
    public String log() {
        return command.err();
    }

    public Web.Answer get(String path, String... headers) {
        return Web.send("GET", url(path), null, headers);
    }

    public Web.Answer post(String path, Object body, String... headers) {
        return Web.send("POST", url(path), body, headers);
    }

    /** An OpenAI tool call. */
    public static ObjectNode toolCall(String id, String name, String arguments) {
        return Jsons.json("{'id':$,'type':'function','function':{'name':$,'arguments':$}}", id, name, arguments);
    }

    /** Calls one tool in the OpenAI dialect and returns the content of its message. */
    public String call(String name, Object arguments, String... headers) {
        Web.Answer answer = post("/v1/tool-calls", toolCall("call_1", name, arguments.toString()), headers);
        assertThat(answer.status()).as(answer.body()).isEqualTo(200);
        return answer.json().at("/messages/0/content").asString();
    }

    public List<String> toolNames(String... headers) {
        return get("/v1/tools", headers)
                .json()
                .path("tools")
                .valueStream()
                .map(tool -> tool.at("/function/name").asString())
                .toList();
    }

    public int callsInFlight() {
        return get("/health").json().path("callsInFlight").intValue();
    }

    @Override
    public void close() {
        List<ProcessHandle> descendants = descendants();
        terminate();
        int status = command.awaitExit();
        assertThat(status).as(log()).isZero();
        assertClean(log());
        Waiting.soon()
                .alias("its descendants have ended")
                .until(() -> descendants.stream().noneMatch(TestBridge::isRunning));
    }

    /** A child may print a stack trace as it is ended, but its lines start with its name. */
    static void assertClean(String log) {
        assertThat(log).doesNotContain("LEAK", "Unexpected failure", "\n\tat ");
    }

    /** A zombie is alive to the JDK, but has no command any more. */
    public static boolean isRunning(ProcessHandle process) {
        return process.isAlive() && process.info().command().isPresent();
    }
}

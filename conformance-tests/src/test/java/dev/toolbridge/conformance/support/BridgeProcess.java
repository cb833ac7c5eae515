package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The packaged bridge, serving on a free port. Closing it checks that it shut down cleanly and leaked nothing. */
public final class BridgeProcess implements AutoCloseable {
    private static final Pattern LISTENING = Pattern.compile("Listening on (https?://[\\w.:\\[\\]]+)");

    private final Process process;
    private final Path log;
    private final URI base;

    private BridgeProcess(List<String> command, Map<String, String> environment, boolean keepsOutput) {
        try {
            log = Checkout.scratch().resolve("bridge.log");
            ProcessBuilder builder = keepsOutput
                    ? new ProcessBuilder(command).redirectError(log.toFile())
                    : new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
            builder.environment().putAll(environment);
            process = builder.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroy));
        Waiting.soon()
                .until(() -> !process.isAlive() || LISTENING.matcher(log()).find());
        Matcher listening = LISTENING.matcher(log());
        assertThat(listening.find()).as(log()).isTrue();
        base = URI.create(listening.group(1));
    }

    /** Serves {@code config}, and returns once every source has connected or failed. */
    public static BridgeProcess serve(JsonNode config) {
        return launch(config, Map.of()).awaitReady();
    }

    /** Serves {@code config}, and returns as soon as the port is open. */
    public static BridgeProcess launch(JsonNode config, Map<String, String> environment) {
        return launch(
                environment,
                List.of(),
                "serve",
                "--port",
                "0",
                "--config",
                Checkout.configFile(config).toString());
    }

    public static BridgeProcess launch(Map<String, String> environment, List<String> jvmFlags, String... arguments) {
        return new BridgeProcess(Checkout.toolbridge(jvmFlags, arguments), environment, false);
    }

    /** Leaves the process's standard input and output to a host. */
    public static BridgeProcess launchWithStdio(String... arguments) {
        return new BridgeProcess(Checkout.toolbridge(List.of(), arguments), Map.of(), true);
    }

    public BridgeProcess awaitReady() {
        Waiting.soon().until(() -> get("/ready").status() == 200);
        return this;
    }

    public URI url(String path) {
        return URI.create(base + path);
    }

    public Process process() {
        return process;
    }

    public String log() {
        try {
            return new String(Files.readAllBytes(log), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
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
        List<ProcessHandle> descendants = process.descendants().toList();
        process.destroy();
        try {
            Waiting.soon().until(() -> !process.isAlive());
        } finally {
            process.destroyForcibly();
        }
        assertThat(process.exitValue()).as(log()).isZero();
        assertThat(log()).doesNotContain("LEAK", "Unexpected failure", "\tat ");
        Waiting.soon()
                .alias("its descendants have ended")
                .until(() -> descendants.stream().noneMatch(BridgeProcess::isRunning));
    }

    /** A zombie is alive to the JDK, but has no command any more. */
    public static boolean isRunning(ProcessHandle process) {
        return process.isAlive() && process.info().command().isPresent();
    }
}

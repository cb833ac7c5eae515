package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.oauth.StandInAuthority.CLIENT_SECRET;
import static dev.toolbridge.conformance.oauth.StandInAuthority.SECRET;
import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** An MCP server behind an authorization server, and a home folder from which to reach it. */
abstract class ProtectedSource {
    static final String ECHOED = "tools/call";

    @AutoClose
    final TestBridge server = TestBridge.serve(
            json("{'mcpServers':{'s':$}}", ScriptedServer.config().put("prefix", "")));

    @AutoClose
    final StandInAuthority authority = new StandInAuthority();

    @AutoClose
    final TokenGate gate = new TokenGate(authority, server.url("").getPort());

    final Path home = Checkout.scratch();
    final Path config = home.resolve("toolbridge.json");
    private final Map<String, String> environment = Map.of("HOME", home.toString(), "CRM_SECRET", CLIENT_SECRET);
    private final List<TestBridge> bridges = new ArrayList<>();

    @AfterEach
    void noSecretWasLogged() {
        bridges.forEach(TestBridge::close);
        assertThat(bridges).noneMatch(bridge -> bridge.log().contains(SECRET));
    }

    void configure(JsonNode servers) throws IOException {
        Files.writeString(config, json("{'mcpServers':$}", servers).toString());
    }

    ObjectNode crm(String path) {
        return json("{'url':$}", gate.url(path));
    }

    TestBridge serve(String... jvmFlags) {
        String[] arguments = {"serve", "--port", "0", "--config", config.toString()};
        bridges.add(
                jvmFlags.length == 0
                        ? TestBridge.launch(environment, arguments)
                        : TestBridge.fork(environment, List.of(jvmFlags), arguments));
        return bridges.get(bridges.size() - 1).awaitReady();
    }

    RunningLogin login(String... arguments) throws IOException {
        return new RunningLogin(
                config,
                environment,
                Stream.concat(Stream.of("--no-browser"), Stream.of(arguments)).toArray(String[]::new));
    }

    /** Returns the scopes that it asked for. */
    String logIn(String... arguments) throws IOException {
        try (RunningLogin login = login(arguments)) {
            assertThat(Web.send("GET", login.consent(), null).body())
                    .as(login.output())
                    .contains("logged in");
            assertThat(login.status()).isZero();
            return StandInAuthority.form(login.page().getRawQuery()).get("scope");
        }
    }

    Path tokenFile() throws IOException {
        try (Stream<Path> files = Files.list(home.resolve(".toolbridge/tokens"))) {
            return files.filter(file -> file.toString().endsWith(".json"))
                    .findFirst()
                    .orElseThrow();
        }
    }

    /** The source's error, or else its state. */
    static String health(TestBridge bridge, String source) {
        JsonNode status = bridge.get("/health").json().path("sources").path(source);
        assertThat(status.toString()).doesNotContain(SECRET);
        return status.path(status.has("error") ? "error" : "state").asString();
    }

    static String echo(TestBridge bridge) {
        return bridge.call("crm__echo", "{}");
    }
}

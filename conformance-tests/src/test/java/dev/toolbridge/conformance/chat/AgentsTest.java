package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.Sandbox;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Real coding agents with only their base URL changed, over a model that speaks only Chat Completions. */
@Tag("npm")
@Order(1)
@EnabledOnOs(value = OS.LINUX, architectures = "amd64")
class AgentsTest {
    private static final Say TIDE = Say.text("Looking.").and("get_tide", "{'bay':'north'}");

    /** Each with the call by which it reads a file. */
    enum Agent {
        /** Its default model runs scripts, and one that notifies has two outputs. */
        CODEX("exec", "{'input':'notify(`reading`); text((await tools.exec_command({cmd: `cat note.txt`})).output)'}"),
        CODEX_WITH_AN_UNKNOWN_MODEL("exec_command", "{'cmd':'cat note.txt'}"),
        GEMINI_CLI("read_file", "{'file_path':'note.txt'}"),
        OPENCODE("read", "{'filePath':'note.txt'}"),
        OPENCODE_ON_MESSAGES("read", "{'filePath':'note.txt'}");

        final String tool;
        final String arguments;

        Agent(String tool, String arguments) {
            this.tool = tool;
            this.arguments = arguments;
        }
    }

    private final StandIn model = StandIn.of("openai");
    /** Takes long enough for several keep-alives. */
    private final StubServer tides = new StubServer().on("/", request -> {
        LockSupport.parkNanos(Duration.ofMillis(500).toNanos());
        request.reply(200, "text/plain", "high water".getBytes(UTF_8));
    });

    private final TestBridge bridge = TestBridge.serve(json("""
            {'providers':{'local':{'baseUrl':$,'apiKey':$}},'sessions':{'keepAlive':'100ms'},'chat':{'onlyWithClientTools':true},
             'functions':[{'type':'function','http':{'url':$},
               'function':{'name':'get_tide','parameters':{'type':'object','properties':{'bay':{'type':'string'}}}}}]}""", model.url("/v1"), StandIn.KEY, tides.url("/")));

    @TempDir
    private Path home;

    @AfterEach
    void stop() {
        try (model;
                tides) {
            bridge.close();
        }
    }

    @ParameterizedTest
    @EnumSource
    void usesABridgeToolAndOneOfItsOwn(Agent agent) throws Exception {
        script(seen -> switch (seen.results().size()) {
            case 0 -> TIDE;
            case 1 -> Say.call("get_tide", "{'bay':'south'}").and(agent.tool, agent.arguments);
            default -> Say.text("All is well.");
        });

        Run run = run(agent);

        assertThat(run.status()).as(run.err()).isZero();
        assertThat(run.out()).as(run.err()).contains("All is well.");
        assertThat(tides.requests())
                .extracting(request -> request.json().path("bay").asString())
                .containsExactly("north", "south");
        assertThat(model.seen())
                .filteredOn(seen -> !seen.tools().isEmpty())
                .hasSize(3)
                .last()
                .satisfies(seen -> {
                    assertThat(seen.results()).hasSize(3).startsWith("high water", "high water");
                    assertThat(seen.body().get("messages").toString()).contains("the buoy is green");
                });
    }

    @ParameterizedTest
    @EnumSource(names = {"CODEX", "GEMINI_CLI", "OPENCODE"})
    void showsARefusalInMidStreamAndDoesNotRunTheToolAgain(Agent agent) throws Exception {
        script(seen -> seen.results().isEmpty() ? TIDE : null);

        Run run = run(agent);

        assertThat(run.out() + run.err()).contains(ReactiveModel.REFUSAL);
        assertThat(tides.requests()).hasSize(1);
    }

    /** A null from {@code reply} is a refusal. Requests without tools are the agents' own, for a title or for routing. */
    private void script(Function<StandIn.Seen, Say> reply) {
        ReactiveModel.script(
                model,
                seen -> seen.tools().isEmpty()
                        ? Say.text("{\"complexity_reasoning\":\"Easy.\",\"complexity_score\":1}")
                        : reply.apply(seen));
    }

    private Run run(Agent agent) throws Exception {
        Sandbox sandbox = new Sandbox(bridge, home).with("project/note.txt", "the buoy is green\n");
        return switch (agent) {
            case CODEX -> codex(sandbox, "--ephemeral");
            case CODEX_WITH_AN_UNKNOWN_MODEL -> codex(sandbox, "--model=qwen3");
            case GEMINI_CLI ->
                sandbox.with(".gemini/settings.json", json("{'security':{'auth':{'selectedType':'gemini-api-key'}}}"))
                        .run(
                                Map.of(
                                        "GEMINI_API_KEY",
                                        "dummy",
                                        "GEMINI_CLI_TRUST_WORKSPACE",
                                        "true",
                                        "GEMINI_CLI_NO_RELAUNCH",
                                        "true",
                                        "GOOGLE_GEMINI_BASE_URL",
                                        bridge.url("").toString()),
                                Checkout.NODE,
                                Checkout.npmCommand("gemini"),
                                "-p",
                                "How is the tide?");
            case OPENCODE -> opencode(sandbox, "@ai-sdk/openai");
            case OPENCODE_ON_MESSAGES -> opencode(sandbox, "@ai-sdk/anthropic");
        };
    }

    private Run codex(Sandbox sandbox, String flag) throws Exception {
        return sandbox.with(".codex/config.toml", """
                model_provider = "toolbridge"
                [model_providers.toolbridge]
                name = "Toolbridge"
                base_url = "%s"
                """.formatted(bridge.url("/v1")))
                .run(
                        Map.of(),
                        Checkout.NODE,
                        Checkout.npmCommand("codex"),
                        "exec",
                        "--skip-git-repo-check",
                        flag,
                        "How is the tide?");
    }

    private Run opencode(Sandbox sandbox, String sdk) throws Exception {
        return sandbox.with(
                        "project/opencode.json",
                        json(
                                "{'provider':{'toolbridge':{'npm':$,'options':{'baseURL':$,'apiKey':'dummy'},'models':{'qwen3':{}}}}}",
                                sdk,
                                bridge.url("/v1").toString()))
                .run(
                        Map.of(),
                        Checkout.MODULE
                                .resolve("node_modules/opencode-linux-x64/bin/opencode")
                                .toString(),
                        "run",
                        "--model=toolbridge/qwen3",
                        "How is the tide?");
    }
}

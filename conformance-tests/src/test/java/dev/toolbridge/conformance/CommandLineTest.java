package dev.toolbridge.conformance;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.InProcessCommand;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

@Order(2)
class CommandLineTest {
    private static final String CONFIG = Checkout.configFile(
                    json("{'mcpServers':{'s':$}}", ScriptedServer.config("banner")))
            .toString();

    @Test
    void toolsPrintsOnlyTheListOnStandardOutput() {
        Run run = Run.toolbridge("tools", "--config", CONFIG, "--dialect", "anthropic");
        assertThat(run.status()).isZero();
        assertThat(Jsons.pluck(Jsons.parse(run.out()).path("tools"), "name")).contains("s__echo");
    }

    @Test
    void callPrintsTheResultAndTellsFailureFromBadUsage() {
        Run echoed =
                Run.of(Checkout.toolbridge(List.of(), "call", "--config", CONFIG, "s__echo", "-"), "{\"text\":\"世界\"}");
        assertThat(echoed.status()).isZero();
        assertThat(echoed.out()).contains("世界");
        assertThat(Run.toolbridge("call", "--config", CONFIG, "s__result", "{\"isError\":true,\"content\":[]}")
                        .status())
                .isEqualTo(1);
        Run unknown = Run.toolbridge("call", "--config", CONFIG, "echo");
        assertThat(unknown.status()).isEqualTo(1);
        assertThat(unknown.out()).isEmpty();
        assertThat(unknown.err().lines().filter(line -> !line.contains("Waiting for s to start")))
                .containsExactly("toolbridge: Unknown tool \"echo\". Did you mean \"s__echo\"?");
        assertThat(Run.toolbridge("call", "--config", CONFIG, "s__echo", "{oops")
                        .status())
                .isEqualTo(2);
    }

    @Test
    void checkShowsWhatEachDialectChangesAndFailsOnADeadSource() {
        Path config = Checkout.configFile(json("""
                {'mcpServers':{'dead':{'command':'false'}},
                 'functions':[{'name':'tag','parameters':{'type':'object','properties':{'tags':{'type':'array'}}},'http':{'url':'http://127.0.0.1:1/'}}]}"""));
        Run run = Run.toolbridge("check", "--dialects", "--config", config.toString());
        assertThat(run.status()).isEqualTo(1);
        assertThat(run.out()).contains("dead: FAILED: it exited with status 1", "openai-strict", "/properties/tags");
    }

    @Test
    void aSlowSourceIsNamedWhileItIsWaitedFor() {
        Path config = Checkout.configFile(
                json("{'mcpServers':{'slow':$}}", ScriptedServer.config("mute").put("startTimeout", "10m")));
        InProcessCommand tools =
                new InProcessCommand(Map.of(), InputStream.nullInputStream(), "tools", "--config", config.toString());
        try {
            soon().until(() -> tools.err().contains("Waiting for slow to start (3s)"));
        } finally {
            tools.terminate();
        }
        soon().until(() -> tools.descendants().isEmpty());
    }

    @Test
    void convertReadsStandardInput() {
        Run run = Run.toolbridge(
                Map.of(), "[{\"type\":\"function\",\"function\":{\"name\":\"f\"}}]", "convert", "--to", "anthropic");
        assertThat(Jsons.parse(run.out()).at("/tools/0/input_schema/type").asString())
                .isEqualTo("object");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'mcpServers':{'a':{'comand':'x'}}}                | mcpServers.a.comand: is not a setting; did you mean "command"?
            {'mcpServers':{'a':{'command':'x','args':'-y'}}}   | mcpServers.a.args: must be a list, not a string
            {'mcpServers':{'a':{'url':'${NO_SUCH_VARIABLE}'}}} | mcpServers.a.url: the environment variable NO_SUCH_VARIABLE is not set
            {'tools':{'*':{'timeout':30}}}                     | tools.*.timeout: must be a duration above zero with a unit
            {'functions':[{'name':'f','http':{'url':'http://{host}/'}}]} | functions[0].http.url: is not a usable URL
            {'version':2}                                      | version: this release reads version 1
            """)
    void aBadConfigExitsWithTheFileTheKeyAndTheFix(String config, String message) {
        Path file = Checkout.configFile(json(config));
        Run run = Run.toolbridge("serve", "--config", file.toString());
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).startsWith("toolbridge: " + file + ": " + message).hasLineCount(1);
    }

    @Test
    void servingFailsPlainlyOnATakenPortOrAnOpenAddress() {
        try (StubServer taken = new StubServer()) {
            Run run = Run.toolbridge(
                    "serve",
                    "--config",
                    Checkout.configFile(json("{}")).toString(),
                    "--port",
                    String.valueOf(taken.port()));
            assertThat(run.status()).isEqualTo(1);
            assertThat(run.err()).contains("Cannot listen", "in use").hasLineCount(1);
        }
        Run open = Run.toolbridge("serve", "--config", CONFIG, "--host", "0.0.0.0");
        assertThat(open.status()).isEqualTo(2);
        assertThat(open.err()).contains("--allow-anonymous");
    }

    @Test
    void inputThatIsPipedInIsAnsweredBeforeTheExit() {
        List<String> command = new ArrayList<>(Checkout.toolbridge(List.of(), "serve", "--stdio", "--"));
        command.addAll(ScriptedServer.command());
        Run run = Run.of(
                command,
                Host.message(1, "initialize", json("{'protocolVersion':'2025-06-18'}")) + "\r\n"
                        + Host.message(2, "tools/call", json("{'name':'echo'}")));
        assertThat(run.status()).isZero();
        assertThat(run.out().lines().map(line -> Jsons.parse(line).has("result")))
                .containsExactly(true, true);
    }

    @Test
    void theDemoShowsBothDirectionsAndKeepsAShopWithState() throws IOException {
        Path out = Checkout.scratch().resolve("out");
        Process demo = new ProcessBuilder(
                        Checkout.ROOT.resolve("bin/toolbridge").toString(), "demo", "--port", "0")
                .redirectErrorStream(true)
                .redirectOutput(out.toFile())
                .start();
        try {
            Matcher serving = soon().until(
                            () -> Pattern.compile("Serving on (\\S+)").matcher(Files.readString(out)), Matcher::find);
            assertThat(Files.readString(out)).contains("delivered", "Gooseneck kettle", "A-1002 is shipped");
            try (Host host = Host.connect(URI.create(serving.group(1)), Host.Transport.HTTP)
                    .initialized()) {
                JsonNode giveBack = json("{'id':'A-1001','reason':'chipped'}");
                host.call("shop__return_order", giveBack);
                host.call("shop__place_order", json("{'customer':'x@shop.example','sku':'MUG-3','quantity':5}"));
                assertThat(host.call("shop__check_stock", json("{'sku':'MUG-3'}"))
                                .at("/structuredContent/inStock")
                                .intValue())
                        .isEqualTo(37);
                assertThat(Host.text(host.call("shop__return_order", giveBack))).contains("only a delivered order");
                assertThat(host.call("search_help", json("{'query':'my kettle has limescale'}"))
                                .at("/structuredContent/articles/0/title")
                                .asString())
                        .startsWith("Descaling");
            }
        } finally {
            demo.destroy();
        }
        assertThat(demo.onExit().join().exitValue()).isZero();
    }
}

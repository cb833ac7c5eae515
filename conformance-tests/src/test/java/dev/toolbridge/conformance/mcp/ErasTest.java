package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.UrlPrinter;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Each era of official client reaches each era of official server, for plain calls and for questions. */
@Tag("npm")
class ErasTest {
    @AutoClose
    private static final UrlPrinter oldServer =
            UrlPrinter.start(Checkout.NODE, Checkout.script("era-server.js"), "old", "http");

    @AutoClose
    private static final UrlPrinter newServer =
            UrlPrinter.start(Checkout.NODE, Checkout.script("era-server.js"), "new", "http");

    private static final TestBridge bridge = TestBridge.serve(json(
            "{'mcpServers':{'old_stdio':$,'new_stdio':$,'old_http':{'url':$},'new_http':{'url':$},'old_own':$,'new_own':$}}",
            child("old"),
            child("new"),
            oldServer.url(),
            newServer.url(),
            child("old").put("isolation", "session"),
            child("new").put("isolation", "session")));

    private static ObjectNode child(String era) {
        return json("{'command':$,'args':[$,$,'stdio']}", Checkout.NODE, Checkout.script("era-server.js"), era);
    }

    @AfterAll
    static void stop() {
        bridge.close();
    }

    private static List<String> call(String hostEra, List<String> tools) {
        List<ObjectNode> calls = tools.stream()
                .map(tool -> json("{'name':$,'arguments':{'a':2,'b':3}}", tool))
                .toList();
        return OfficialHost.texts(OfficialHost.run(
                json("{'era':$,'transport':'http','target':$,'calls':$}", hostEra, bridge.url("/mcp"), calls)));
    }

    @ParameterizedTest(name = "{0} host, {1} server")
    @CsvSource({"old, old", "old, new", "new, old", "new, new"})
    void plainCallsAndQuestionsCross(String host, String server) {
        List<String> tools = Stream.of("_stdio__", "_http__", "_own__")
                .flatMap(source -> Stream.of("add", "elicit", "sample").map(tool -> server + source + tool))
                .toList();

        assertThat(call(host, tools))
                .isEqualTo(Collections.nCopies(3, List.of("5", "typed name", "sampled colour")).stream()
                        .flatMap(List::stream)
                        .toList());
    }

    @ParameterizedTest(name = "{0} host")
    @ValueSource(strings = {"old", "new"})
    void rootsCrossUnlessAServerWouldKeepThemForOtherCallers(String host) {
        assertThat(call(host, List.of("new_stdio__roots", "old_own__roots", "old_stdio__roots")))
                .satisfiesExactly(
                        text -> assertThat(text).isEqualTo("file:///home/host"),
                        text -> assertThat(text).isEqualTo("file:///home/host"),
                        text -> assertThat(text).doesNotContain("file:").contains("\"isolation\": \"session\""));
    }

    @ParameterizedTest(name = "{0} server")
    @ValueSource(strings = {"old", "new"})
    void anAppThatCannotAnswerGetsAClearError(String server) {
        assertThat(bridge.call(server + "_stdio__elicit", "{}"))
                .startsWith("Error:")
                .containsIgnoringCase("elicitation");
    }

    @ParameterizedTest(name = "{0} host")
    @ValueSource(strings = {"old", "new"})
    void aHostOnStdioReachesTheOtherEra(String host) {
        String server = host.equals("old") ? "new" : "old";
        List<String> command = Checkout.toolbridge(
                List.of(), "serve", "--stdio", "--", Checkout.NODE, Checkout.script("era-server.js"), server, "stdio");

        JsonNode results = OfficialHost.run(json(
                "{'era':$,'transport':'stdio','target':$,'calls':[{'name':'elicit','arguments':{}}]}", host, command));

        assertThat(OfficialHost.texts(results)).containsExactly("typed name");
    }
}

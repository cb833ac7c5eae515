package dev.toolbridge.conformance.cli;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.InProcessCommand;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.ScriptedServer;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ServerAfterDashesTest {
    private static String[] withServer(String... arguments) {
        return Stream.of(List.of(arguments), List.of("--"), ScriptedServer.command())
                .flatMap(List::stream)
                .toArray(String[]::new);
    }

    @Test
    void toolsAndCallTakeAServerAsServeDoes() {
        assertThat(Jsons.pluck(
                        Jsons.parse(Run.toolbridge(withServer("tools", "--dialect", "mcp"))
                                        .out())
                                .path("tools"),
                        "name"))
                .contains("echo");
        assertThat(Run.toolbridge(withServer("call", "echo", "{\"text\":\"hello\"}"))
                        .out())
                .contains("hello");
    }

    @Test
    void aCallWithoutArgumentsDoesNotWaitForStandardInput() throws IOException {
        try (PipedOutputStream silent = new PipedOutputStream()) {
            InProcessCommand call = new InProcessCommand(
                    Map.of(), new PipedInputStream(silent), withServer("call", "--env", "WORD=tide", "env"));

            assertThat(call.awaitExit()).isZero();
            assertThat(call.out()).contains("tide");
        }
    }

    @Test
    void theDashesStillEndTheOptionsBeforeANameOrItsArguments() {
        String config = Checkout.configFile(json("{'mcpServers':{'s':$}}", ScriptedServer.config()))
                .toString();

        assertThat(Run.toolbridge("call", "-c", config, "--", "s__echo", "{\"text\":\"one\"}")
                        .out())
                .contains("one");
        assertThat(Run.toolbridge("call", "-c", config, "s__echo", "--", "{\"text\":\"two\"}")
                        .out())
                .contains("two");
        assertThat(Run.toolbridge("call", "-c", config, "s__echo", "{\"text\":", "\"three\"}")
                        .err())
                .contains("put it in quotes");
    }
}

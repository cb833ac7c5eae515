package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A command that has run to its end. */
public record Run(int status, String out, String err) {
    /** Runs a {@code toolbridge} command in this JVM. */
    public static Run toolbridge(String... arguments) {
        return toolbridge(Map.of(), "", arguments);
    }

    public static Run toolbridge(Map<String, String> variables, String input, String... arguments) {
        InProcessCommand command =
                new InProcessCommand(variables, new ByteArrayInputStream(input.getBytes(UTF_8)), arguments);
        return new Run(command.awaitExit(), command.out(), command.err());
    }

    /** Runs one of the Node scripts that are made of tests, of which some must pass and none fail. */
    public static void nodeTests(String script, Object... arguments) {
        List<String> command = new ArrayList<>(List.of(Checkout.NODE, Checkout.script(script)));
        Stream.of(arguments).map(String::valueOf).forEach(command::add);
        Run run = of(command, "");
        assertThat(run.status()).as(run.out() + run.err()).isZero();
        assertThat(run.out()).containsPattern("pass [1-9]");
    }

    /** Runs any program as a process, in a new folder. */
    public static Run of(List<String> command, String input) {
        try {
            Path folder = Checkout.scratch();
            Process process = new ProcessBuilder(command)
                    .directory(folder.toFile())
                    .redirectInput(
                            Files.writeString(folder.resolve("in"), input).toFile())
                    .redirectOutput(folder.resolve("out").toFile())
                    .redirectError(folder.resolve("err").toFile())
                    .start();
            try {
                return new Run(
                        process.waitFor(),
                        Files.readString(folder.resolve("out")),
                        Files.readString(folder.resolve("err")));
            } finally {
                process.destroy();
            }
        } catch (IOException | InterruptedException e) {
            throw new AssertionError("Could not run " + command, e);
        }
    }
}

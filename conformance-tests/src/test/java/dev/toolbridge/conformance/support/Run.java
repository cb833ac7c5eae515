package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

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

package dev.toolbridge.conformance.support;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A command that has run to its end. */
public record Run(int status, String out, String err) {
    public static Run toolbridge(String... arguments) {
        return of(Checkout.toolbridge(List.of(), arguments), "");
    }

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

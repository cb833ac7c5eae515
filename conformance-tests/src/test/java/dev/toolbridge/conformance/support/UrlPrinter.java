package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;

/** A server process that takes a free port and prints its URL as its first line. */
public record UrlPrinter(Process process, String url) implements AutoCloseable {
    public static UrlPrinter start(String... command) {
        try {
            Process process = new ProcessBuilder(command)
                    .redirectError(Checkout.scratch().resolve("err").toFile())
                    .start();
            Runtime.getRuntime().addShutdownHook(new Thread(process::destroy));
            return new UrlPrinter(
                    process, requireNonNull(process.inputReader(UTF_8).readLine(), "it printed no URL"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The server that the official conformance scenarios call for. */
    public static UrlPrinter fixture() {
        return start(Checkout.MODULE.resolve("bin/fixture").toString(), "0");
    }

    @Override
    public void close() {
        process.destroy();
    }
}

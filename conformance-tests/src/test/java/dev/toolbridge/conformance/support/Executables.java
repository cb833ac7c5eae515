package dev.toolbridge.conformance.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;

/** Programs that a test writes and then runs. */
public final class Executables {
    private Executables() {}

    /**
     * Lets {@code file} be run at once. A child that another test started while it was being written holds it open for
     * a moment, and Linux runs no such file ("Text file busy"). So another process replaces it with a copy.
     */
    public static Path make(Path file) {
        String replace = "cp \"$0\" \"$0.new\" && chmod 700 \"$0.new\" && mv -f \"$0.new\" \"$0\"";
        Run run = Run.of(List.of("sh", "-c", replace, file.toString()), "");
        assertThat(run.status()).as(run.err()).isZero();
        return file;
    }
}

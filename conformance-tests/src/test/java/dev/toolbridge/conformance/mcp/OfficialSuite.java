package dev.toolbridge.conformance.mcp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import java.util.List;
import java.util.stream.Stream;

/** Runs the official {@code @modelcontextprotocol/conformance} suite. */
final class OfficialSuite {
    private OfficialSuite() {}

    static Run run(String... arguments) {
        return Run.of(
                Stream.concat(Stream.of(Checkout.NODE, Checkout.npmCommand("conformance")), Stream.of(arguments))
                        .toList(),
                "");
    }

    static void assertClientPasses(String... selection) {
        String host = Checkout.NODE + " " + Checkout.script("scenario-host.js") + " "
                + String.join(" ", Checkout.toolbridge(List.of()));

        Run run = run(Stream.concat(Stream.of("client", "--command", host, "--timeout", "90000"), Stream.of(selection))
                .toArray(String[]::new));

        assertThat(run.status()).as(run.out() + run.err()).isZero();
        assertThat(run.out() + run.err()).contains("OVERALL: PASSED");
    }
}

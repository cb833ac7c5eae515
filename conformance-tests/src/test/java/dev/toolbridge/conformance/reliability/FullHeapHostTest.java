package dev.toolbridge.conformance.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class FullHeapHostTest {
    @Test
    void anEmbeddedBridgeDoesNotCountItsHostsHeapAsItsOwn() {
        List<String> command = new ArrayList<>(Checkout.testMain(FullHeapHost.class));
        command.add(1, "-Xmx96m");

        assertThat(Run.of(command, "").out()).contains("answer: 3000");
    }
}

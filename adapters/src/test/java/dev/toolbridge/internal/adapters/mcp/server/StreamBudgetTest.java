package dev.toolbridge.internal.adapters.mcp.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.TestPrincipals;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class StreamBudgetTest {
    private static final JsonNode KILOBYTE = Json.object().put("text", "x".repeat(1_000));
    private static final Principal QUIET = TestPrincipals.key("quiet", 2);
    private static final Principal NOISY = TestPrincipals.key("noisy", 2);

    private final StreamBudget budget = new StreamBudget(20_000, 20_000);

    @Test
    void oneKeysTrafficDoesNotTakeWhatAnothersHostMayAskForAgain() {
        MessageStream quiet = budget.resumableStream(QUIET);
        MessageStream noisy = budget.resumableStream(NOISY);
        List.of(quiet, noisy).forEach(stream -> stream.attach(mock(MessageStream.MessageSink.class)));
        quiet.sendJson(KILOBYTE);
        IntStream.range(0, 100).forEach(i -> noisy.sendJson(KILOBYTE));

        assertThat(quiet.rewind(0)).isTrue();
        assertThat(noisy.rewind(0)).isFalse();
    }

    @Test
    void manySlowStreamsOfOneKeyAreDroppedBeforeAnothersLargerOne() {
        List<Principal> dropped = new ArrayList<>();
        MessageStream quiet = budget.plainStream(QUIET);
        quiet.onDiscarded(() -> dropped.add(QUIET));
        IntStream.range(0, 5).forEach(i -> quiet.sendJson(KILOBYTE));
        for (int i = 0; i < 50; i++) {
            MessageStream noisy = budget.plainStream(NOISY);
            noisy.onDiscarded(() -> dropped.add(NOISY));
            noisy.sendJson(KILOBYTE);
        }

        assertThat(dropped).containsOnly(NOISY);
    }
}

package dev.toolbridge.internal.netty.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.memory.MemoryBudget;
import dev.toolbridge.internal.core.memory.Reservation;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class OrderedParserTest implements OrderedParser.Listener {
    private final TestLoop loop = new TestLoop();
    private final MemoryBudget budget = new MemoryBudget(2_000_000);
    private final OrderedParser parser =
            new OrderedParser(loop, new JsonLimits(1 << 20, 8, budget), budget.openForSource(), this);
    private final List<String> heard = new ArrayList<>();

    @Override
    public void message(JsonNode json, Reservation memory) {
        heard.add(json.get(0).asString());
    }

    @Override
    public void unreadable(String problem, byte[] message) {
        heard.add(problem);
    }

    private void add(String name, String padding) {
        parser.add(("[\"" + name + "\"" + padding + "]").getBytes(UTF_8));
    }

    @Test
    void aLargeMessageIsParsedOffTheLoopAndKeepsItsPlaceInTheStream() {
        loop.holdOffloaded();
        add("first", "");
        add("large", ",\"" + "x".repeat(100_000) + "\"");
        add("last", "");
        parser.afterPending(() -> heard.add("end"));
        loop.runPending();
        assertThat(heard).containsExactly("first");

        loop.releaseOffloaded();
        assertThat(heard).containsExactly("first", "large", "last", "end");
        assertThat(budget.used()).isZero();
    }

    @Test
    void aMessageThatDoesNotFitIsNotCalledMalformedAndTheStreamGoesOn() {
        add("huge", ",{}".repeat(100_000));
        add("broken", ",");
        add("next", "");
        loop.runPending();

        assertThat(heard)
                .satisfiesExactly(
                        huge -> assertThat(huge).startsWith("it is more than the bridge has memory for"),
                        broken -> assertThat(broken).contains("line 1"),
                        next -> assertThat(next).isEqualTo("next"));
        assertThat(budget.used()).isZero();
    }
}

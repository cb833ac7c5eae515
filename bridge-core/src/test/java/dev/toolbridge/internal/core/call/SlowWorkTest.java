package dev.toolbridge.internal.core.call;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.LoweredSchema;
import dev.toolbridge.internal.core.lowering.Lowering;
import dev.toolbridge.internal.core.lowering.Profile;
import dev.toolbridge.internal.core.memory.Reservation;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

class SlowWorkTest {
    private final TestLoop loop = new TestLoop();
    private final List<String> steps = new ArrayList<>();

    @Test
    void workThatComesToASlowStepStartsAgainAndThenTakesIt() {
        var outcome = loop.computeUnlessSlow(Reservation.UNLIMITED, () -> {
            steps.add("start");
            SlowWork.ahead();
            steps.add("slow");
            return "done";
        });
        loop.runPending();

        assertThat(outcome).isCompletedWithValue("done");
        assertThat(steps).containsExactly("start", "start", "slow");
    }

    @Test
    void aCatalogIsRenderedOnlyOutsideATry() {
        Catalog catalog = new Catalog(List.of());

        assertThat(tryToRender(catalog)).isEmpty();
        catalog.rendering("key", String.class, unused -> "first");
        assertThat(tryToRender(catalog)).contains("first");
    }

    private static Optional<String> tryToRender(Catalog catalog) {
        return SlowWork.avoiding(() -> catalog.rendering("key", String.class, unused -> "tried"));
    }

    @Test
    void aRequestsSchemaIsLoweredOnlyOutsideATry() {
        ObjectNode schema = Json.object()
                .put("type", "object")
                .put("description", getClass().getName());
        Profile profile = Profile.named("any").build();

        assertThat(SlowWork.avoiding(() -> Lowering.lowerForRequest(schema, profile)))
                .isEmpty();
        LoweredSchema lowered = Lowering.lowerForRequest(schema, profile);
        assertThat(SlowWork.avoiding(() -> Lowering.lowerForRequest(schema, profile)))
                .containsSame(lowered);
    }
}

package dev.toolbridge.internal.netty.observe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.Inbound;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.observe.CallRecord;
import dev.toolbridge.internal.core.observe.Outcome;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

class AuditLogTest {
    private static final CallRecord CALL =
            new CallRecord(0, 1_000, Principal.ANONYMOUS, "1", "s", "t", Outcome.OK, null);

    private final List<JsonNode> written = new CopyOnWriteArrayList<>();

    private void keep(String lines) {
        written.addAll(lines.lines().map(Json::parse).toList());
    }

    private long callsAccountedFor() {
        return written.stream().mapToLong(line -> line.path("count").asLong(1)).sum();
    }

    @Test
    void aStuckSinkHoldsUpNobodyAndEveryLostLineIsCounted() {
        CompletableFuture<Void> freed = new CompletableFuture<>();
        AuditLog audit = new AuditLog(
                lines -> {
                    freed.join();
                    keep(lines);
                },
                true,
                InstantSource.system());
        ObjectNode large = Json.object().put("text", "x".repeat(60_000));
        for (int i = 0; i < 1_000; i++) {
            audit.add(CALL, large, Inbound.NONE, null);
        }
        assertThat(audit.lost()).isGreaterThan(800);

        freed.complete(null);
        audit.close().join();
        assertThat(callsAccountedFor()).isEqualTo(1_000);
    }

    @Test
    void aSinkThatWorksAgainIsToldOfTheGap() {
        AtomicBoolean full = new AtomicBoolean(true);
        AuditLog audit = new AuditLog(
                lines -> {
                    if (full.get()) {
                        throw new IOException("No space left on device");
                    }
                    keep(lines);
                },
                false,
                InstantSource.system());
        audit.add(CALL, Json.object(), Inbound.NONE, null);
        org.awaitility.Awaitility.await().atMost(Duration.ofMinutes(1)).until(() -> audit.lost() == 1);
        full.set(false);
        audit.add(CALL, Json.object(), Inbound.NONE, null);
        audit.close().join();

        assertThat(written)
                .extracting(line -> line.path("event").asString())
                .containsExactly("lines_lost", "tool_call");
    }

    @Test
    void hugeArgumentsAreLeftOutAndSaidToBe() {
        ObjectNode wide = Json.object();
        ArrayNode numbers = wide.putArray("numbers");
        IntStream.range(0, 100_000).forEach(numbers::add);
        AuditLog audit = new AuditLog(this::keep, true, InstantSource.system());
        audit.add(CALL, wide, Inbound.NONE, null);
        audit.close().join();

        assertThat(written.get(0).propertyNames()).contains("argumentsTooLarge").doesNotContain("arguments");
    }
}

package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.catalog.SourceStatus;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.text.Durations;
import java.time.Duration;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Says what a slow start is waiting for. */
public final class StartupProgress {
    private static final Logger log = LoggerFactory.getLogger(StartupProgress.class);
    private static final Duration INTERVAL = Duration.ofSeconds(3);

    private StartupProgress() {}

    static void report(BridgeCore core) {
        reportAfter(INTERVAL, core);
    }

    private static void reportAfter(Duration total, BridgeCore core) {
        core.loop().schedule(INTERVAL, () -> {
            List<String> slow = core.federation().statuses().stream()
                    .filter(source -> source.state() == SourceStatus.State.CONNECTING)
                    .map(SourceStatus::name)
                    .toList();
            if (!slow.isEmpty()) {
                log.info("Waiting for {} to start ({})", String.join(", ", slow), Durations.format(total));
                reportAfter(total.plus(INTERVAL), core);
            }
        });
    }
}

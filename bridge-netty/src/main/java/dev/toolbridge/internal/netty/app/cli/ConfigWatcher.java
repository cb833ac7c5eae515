package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.config.Config;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reloads the config when its file changes or the process gets SIGHUP. A broken file changes nothing. */
final class ConfigWatcher {
    private static final Logger log = LoggerFactory.getLogger(ConfigWatcher.class);
    /** Polled rather than watched: Kubernetes swaps a link further up the path, which no file event reports. */
    private static final Duration POLL = Duration.ofMillis(500);

    private final Path file;
    private final Supplier<Config> load;
    private final Semaphore hangUps = new Semaphore(0);
    private String applied;

    /** To be made before the config is first loaded, so that a change in between is not missed. */
    ConfigWatcher(Path file, Supplier<Config> load) {
        this.file = file;
        this.load = load;
        this.applied = fingerprint();
    }

    void start(Bridge bridge, CommandContext context) {
        context.onHangUp(hangUps::release);
        Thread thread = new Thread(() -> watch(bridge), "toolbridge-config");
        thread.setDaemon(true);
        thread.start();
        context.atExit(thread::interrupt);
    }

    private void watch(Bridge bridge) {
        String seen = applied;
        try {
            while (true) {
                boolean signalled = hangUps.tryAcquire(POLL.toMillis(), TimeUnit.MILLISECONDS);
                String now = fingerprint();
                // A file that is still being written may be valid yet incomplete, so it must look the same twice.
                if (signalled || (now.equals(seen) && !now.equals(applied))) {
                    applied = now;
                    reload(bridge);
                }
                seen = now;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void reload(Bridge bridge) {
        try {
            bridge.reload(load.get());
            log.info("Reloaded {}", file);
        } catch (IllegalArgumentException e) {
            log.warn("Keeping the old config. {}", e.getMessage());
        } catch (RuntimeException e) {
            // The thread must live to see the next change, which may withdraw a key.
            log.error("Could not reload {}", file, e);
        }
    }

    private String fingerprint() {
        try {
            BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
            return attributes.fileKey() + " " + attributes.lastModifiedTime() + " " + attributes.size();
        } catch (IOException e) {
            return "unreadable";
        }
    }
}

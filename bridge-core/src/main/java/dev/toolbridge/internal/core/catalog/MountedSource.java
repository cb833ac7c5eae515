package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.source.SourceLog;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One source in the {@link Federation}: what it last said, and what the catalog has of it. */
final class MountedSource implements Source.Listener {
    private static final Logger log = LoggerFactory.getLogger(MountedSource.class);

    final Mount mount;
    final CompletableFuture<@Nullable Void> firstReport = new CompletableFuture<>();
    private final Loop loop;
    private final Runnable onChange;
    /** Until this source is heard from, that of the source which it replaces, so that calls go on meanwhile. */
    private CompiledOffering compiled;

    private @Nullable Offering offered;
    private @Nullable String error;
    private List<String> lastOutput = List.of();
    private boolean everOffered;

    /** When the source made its latest offer, the one being compiled, and the one in the catalog. */
    private long offeredAt;

    private long compilingAt;
    private long listedAt;

    MountedSource(Loop loop, Mount mount, @Nullable MountedSource replaced, Runnable onChange) {
        this.loop = loop;
        this.offeredAt = replaced == null ? loop.nanoTime() : replaced.listedAt;
        this.listedAt = offeredAt;
        this.mount = mount;
        this.onChange = onChange;
        this.compiled = replaced == null ? CompiledOffering.empty(mount) : replaced.compiled;
    }

    CompiledOffering compiled() {
        return compiled;
    }

    @Override
    public void offer(Offering offering) {
        if (error != null || !everOffered) {
            mount.log().add(loop.now(), SourceLog.Kind.STATE, "Ready");
        }
        if (error != null) {
            log.info("{} is working again", mount.name());
            lastOutput = List.of();
            error = null;
        }
        offered = offering;
        everOffered = true;
        offeredAt = loop.nanoTime();
        onChange.run();
    }

    @Override
    public void fail(String reason) {
        lastOutput = mount.log().lastOutput();
        if (reason.equals(error)) {
            return;
        }
        log.warn("{}: {}", mount.name(), reason);
        mount.log().add(loop.now(), SourceLog.Kind.STATE, "Failed: " + reason);
        error = reason;
        if (!everOffered) {
            offered = Offering.NOTHING;
            onChange.run();
        }
    }

    /** The work, for any thread, that gives this source's compiled offering in the next snapshot. */
    Supplier<CompiledOffering> nextCompiled(SchemaCompiler compiler, Function<String, ToolPolicy> policies) {
        compilingAt = offeredAt;
        CompiledOffering current = compiled;
        Offering offering = offered;
        if (offering == null) {
            return () -> current;
        }
        String outage = everOffered ? null : "is down: " + error;
        return () -> (current.isOf(mount, offering, policies)
                        ? current
                        : CompiledOffering.compile(mount, offering, compiler, policies))
                .withOutage(outage);
    }

    /** Takes what {@link #nextCompiled} gave; {@code reported} tells whether the source had spoken by then. */
    void update(CompiledOffering next, boolean reported) {
        compiled = next;
        listedAt = compilingAt;
        if (reported && firstReport.complete(null) && error == null) {
            log.info("{} is ready with {} tools", mount.name(), compiled.items().size());
        }
    }

    /** What is left of the time for which its lists may be cached. */
    Duration freshFor() {
        Duration left = compiled.offering().freshFor().minusNanos(loop.nanoTime() - listedAt);
        return left.isNegative() ? Duration.ZERO : left;
    }

    boolean hasReported() {
        return offered != null;
    }

    SourceStatus status() {
        SourceStatus.State working = firstReport.isDone() ? SourceStatus.State.READY : SourceStatus.State.CONNECTING;
        return new SourceStatus(
                mount.name(),
                error == null ? working : SourceStatus.State.FAILED,
                compiled.items().size(),
                compiled.broken(),
                mount.source().warnings(),
                error,
                lastOutput);
    }
}

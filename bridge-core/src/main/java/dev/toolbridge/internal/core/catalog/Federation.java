package dev.toolbridge.internal.core.catalog;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.source.PersonalSource;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.source.SourceLog;
import dev.toolbridge.internal.core.text.Glob;
import java.time.Duration;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Follows every source and keeps the current catalog. Belongs to the loop; compiling and merging happen off it. */
public final class Federation {
    /** How long the first requests wait for slow sources, provided that another one is ready. */
    private static final Duration STARTUP_GRACE = Duration.ofSeconds(5);

    private static final int BYTES_FOR_A_TOOL_IN_A_VIEW = 100;

    /** A list that callers may have read. */
    public enum Section {
        TOOLS,
        PROMPTS,
        RESOURCES
    }

    /** Hears of a change once the new catalog is in place. */
    public interface CatalogObserver {
        void changed(CatalogChange change);

        /** A new config has put another source under this name, which knows nothing of what the old one was asked. */
        default void replaced(String source) {}
    }

    private final Loop loop;
    private final Function<Source, CompletableFuture<?>> whenIdle;
    private final UnaryOperator<Catalog> searchTools;
    private final SchemaCompiler compiler = new SchemaCompiler();
    private final UserCatalogs users = new UserCatalogs();
    private final Set<CatalogObserver> observers = new LinkedHashSet<>();
    private final CompletableFuture<@Nullable Void> usable = new CompletableFuture<>();
    private final CompletableFuture<@Nullable Void> settled = new CompletableFuture<>();
    /** Every source that was started and is not yet closed; true while it is still wanted or listed. */
    private final IdentityHashMap<Source, Boolean> running = new IdentityHashMap<>();

    private Map<String, MountedSource> sources = Map.of();
    private Function<String, ToolPolicy> policies = name -> ToolPolicy.DEFAULT;

    /** For users who have no snapshot of their own. */
    private Snapshot snapshot = new Snapshot(List.of(), this::list);

    /** Completes when the next rebuild to begin has ended. */
    private CompletableFuture<@Nullable Void> nextRebuild = new CompletableFuture<>();

    private boolean graceOver;
    private boolean outdated;
    private boolean rebuilding;

    /**
     * Starts with no sources.
     *
     * @param whenIdle tells when a source that has left the catalog has answered its last call
     * @param searchTools gives the tools that stand for a catalog in a scope that is searched
     */
    public Federation(Loop loop, Function<Source, CompletableFuture<?>> whenIdle, UnaryOperator<Catalog> searchTools) {
        this.searchTools = searchTools;
        this.loop = loop;
        this.whenIdle = whenIdle;
    }

    /**
     * Makes {@code mounts} the sources. New ones are started, those that are gone are closed once their calls have
     * ended, and the rest are left running.
     *
     * @param newPolicies maps a tool's public name to its policy, on any thread
     * @return completes once calls meet the new policies, which does not wait for new sources
     */
    public CompletableFuture<?> mount(List<Mount> mounts, Function<String, ToolPolicy> newPolicies) {
        loop.assertInLoop();
        policies = newPolicies;
        Map<String, MountedSource> before = sources;
        sources = new LinkedHashMap<>();
        for (Mount mount : mounts) {
            MountedSource known = before.get(mount.name());
            sources.put(
                    mount.name(),
                    known != null && known.mount.equals(mount)
                            ? known
                            : new MountedSource(loop, mount, known, this::rebuild));
        }
        users.mount(mounts, () -> {
            CompletableFuture<?> rebuilt = nextRebuild;
            rebuild();
            return rebuilt;
        });
        for (MountedSource mounted : sources.values()) {
            if (running.putIfAbsent(mounted.mount.source(), true) == null) {

                mounted.mount.source().start(mounted);
            }
        }
        CompletableFuture<?> inForce = nextRebuild;
        rebuild();
        loop.schedule(STARTUP_GRACE, () -> {
            graceOver = true;
            checkStartup();
        });
        return inForce;
    }

    public boolean hasSource(String name) {
        return sources.containsKey(name);
    }

    /** Whether {@code grants} reach anything of this source, or may once it has connected. */
    public boolean isVisible(String name, Grants grants) {
        MountedSource source = sources.get(name);
        if (source == null || grants.isUnrestricted()) {
            return source != null;
        }
        Glob everyTool = new Glob(source.mount.publicName("*"));
        return grants.opensLibraryOf(name, everyTool)
                || current(Scope.of(null, grants)).library().source(name) != null
                || ((source.compiled().outage() != null || source.mount.source() instanceof PersonalSource)
                        && grants.tools().stream().anyMatch(everyTool::mayOverlap));
    }

    /** The catalog as it is now, without a search in front of it and without waiting for any source. */
    public Catalog current(Scope scope) {
        loop.assertInLoop();
        return snapshotOf(scope).view(scope);
    }

    private Snapshot snapshotOf(Scope scope) {
        return users.of(scope.user(), snapshot);
    }

    /** For how much longer the lists of {@code catalog} may be cached. */
    public Duration freshFor(Catalog catalog) {
        return catalog.library().sources().stream()
                .map(exposed -> sources.get(exposed.mount().name()))
                .map(source -> source == null ? Duration.ZERO : source.freshFor())
                .min(Comparator.naturalOrder())
                .orElse(Duration.ZERO);
    }

    /** The catalog for a listing. While the bridge starts, it waits briefly so as not to show half the tools. */
    public CompletableFuture<Catalog> list(Scope scope) {
        return list(scope, Reservation.UNLIMITED);
    }

    /** The same for a request, which pays for the view that its filters need. */
    public CompletableFuture<Catalog> list(Scope scope, Reservation memory) {
        loop.assertInLoop();
        sources.values().forEach(mounted -> mounted.mount.source().revalidate());
        return whenUsable(scope, memory);
    }

    /** The catalog for calling {@code toolNames}, which waits for starting sources only if a name is missing. */
    public CompletableFuture<Catalog> resolve(Scope scope, Collection<String> toolNames) {
        return resolve(scope, toolNames, Reservation.UNLIMITED);
    }

    public CompletableFuture<Catalog> resolve(Scope scope, Collection<String> toolNames, Reservation memory) {
        loop.assertInLoop();
        if (scope.searched()) {
            return whenUsable(scope, memory);
        }
        return currentView(scope, memory).thenCompose(current -> {
            for (String name : toolNames) {
                if (current.find(name) == null && (!usableIn(scope).isDone() || users.hasSources())) {
                    return whenUsable(scope, memory);
                }
            }
            return completedFuture(current);
        });
    }

    private CompletableFuture<?> usableIn(Scope scope) {
        MountedSource only = scope.source() == null ? null : sources.get(scope.source());
        return only == null ? usable : only.firstReport;
    }

    private CompletableFuture<Catalog> whenUsable(Scope scope, Reservation memory) {
        return usableIn(scope)
                .thenCompose(open -> users.connect(scope.user()))
                .thenCompose(connected -> currentView(scope, memory))
                .thenApply(view -> scope.searched()
                        ? view.rendering(
                                searchTools,
                                Catalog.class,
                                all -> all.withTools(searchTools.apply(all).tools()))
                        : view);
    }

    /** A snapshot that is replaced meanwhile may hold sources that have closed, so the view is then made once more. */
    private CompletableFuture<Catalog> currentView(Scope scope, Reservation memory) {
        Snapshot asked = snapshotOf(scope);
        Catalog quick = asked.viewIfQuick(scope);
        return quick != null
                ? completedFuture(quick)
                : viewOffLoop(asked, scope, memory)
                        .thenCompose(view -> asked.equals(snapshotOf(scope))
                                ? completedFuture(view)
                                : viewOffLoop(snapshotOf(scope), scope, memory));
    }

    private CompletableFuture<Catalog> viewOffLoop(Snapshot of, Scope scope, Reservation memory) {
        return Futures.attempt(() -> {
            memory.reserve(scope.filterBytes());
            return loop.offload(memory, () -> {
                Catalog view = of.view(scope);
                memory.reserve((long) BYTES_FOR_A_TOOL_IN_A_VIEW * view.tools().size());
                return view;
            });
        });
    }

    /** Completes once every source has connected or failed. */
    public CompletableFuture<?> settled() {
        return settled;
    }

    public @Nullable SourceLog logOf(String name) {
        MountedSource source = sources.get(name);
        return source == null ? null : source.mount.log();
    }

    public List<SourceStatus> statuses() {
        return sources.values().stream().map(MountedSource::status).toList();
    }

    public void observe(CatalogObserver observer) {
        observers.add(observer);
    }

    public void forget(CatalogObserver observer) {
        observers.remove(observer);
    }

    public CompletableFuture<?> close() {
        return Futures.all(
                List.copyOf(running.keySet()).stream().map(Source::close).toList());
    }

    /** One rebuild runs at a time, and takes in all that had happened when it began. */
    private void rebuild() {
        loop.assertInLoop();
        outdated = rebuilding;
        if (rebuilding) {
            return;
        }
        rebuilding = true;
        CompletableFuture<@Nullable Void> rebuilt = nextRebuild;
        nextRebuild = new CompletableFuture<>();
        List<MountedSource> all = List.copyOf(sources.values());
        List<Boolean> reported = all.stream().map(MountedSource::hasReported).toList();
        List<Supplier<CompiledOffering>> plan = all.stream()
                .map(mounted -> mounted.nextCompiled(compiler, policies))
                .toList();
        Snapshot previous = snapshot;
        UserCatalogs.Rebuild forUsers = users.beginRebuild(compiler, policies);
        loop.offload(() -> forUsers.buildOn(
                        previous.next(plan.stream().map(Supplier::get).toList())))
                .whenComplete((next, failure) -> {
                    rebuilding = false;
                    if (failure == null) {
                        snapshot = next;
                        forUsers.apply();
                        CatalogObserver everyObserver =
                                change -> List.copyOf(observers).forEach(each -> each.changed(change));
                        previous.changesIn(next, null, everyObserver);
                        forUsers.reportChanges(previous, next, everyObserver);
                        previous.replacedIn(next)
                                .forEach(source -> List.copyOf(observers).forEach(each -> each.replaced(source)));
                    } else {
                        String reason = CallException.from(failure).getMessage();
                        all.stream()
                                .filter(mounted -> !mounted.firstReport.isDone())
                                .forEach(mounted -> mounted.fail(reason));
                    }
                    for (int i = 0; i < all.size(); i++) {
                        all.get(i)
                                .update(
                                        failure == null
                                                ? next.offerings().get(i)
                                                : all.get(i).compiled(),
                                        reported.get(i));
                    }
                    retireUnused();
                    checkStartup();
                    rebuilt.complete(null);
                    if (outdated) {
                        rebuild();
                    }
                });
    }

    private void retireUnused() {
        Set<Source> used = Collections.newSetFromMap(new IdentityHashMap<>());
        snapshot.offerings().forEach(compiled -> used.add(compiled.mount().source()));
        sources.values()
                .forEach(mounted -> used.addAll(List.of(
                        mounted.mount.source(), mounted.compiled().mount().source())));
        for (Source source : List.copyOf(running.keySet())) {
            if (!used.contains(source) && running.replace(source, true, false)) {
                whenIdle.apply(source).thenCompose(idle -> source.close()).thenRun(() -> running.remove(source));
            }
        }
    }

    private void checkStartup() {
        if (sources.values().stream().allMatch(mounted -> mounted.firstReport.isDone())) {
            settled.complete(null);
            usable.complete(null);
        } else if (graceOver && statuses().stream().anyMatch(status -> status.state() == SourceStatus.State.READY)) {
            usable.complete(null);
        }
    }

    /** The two tools that stand for {@code catalog} where it is searched. Callable from any thread. */
    public Catalog searchTools(Catalog catalog) {
        return searchTools.apply(catalog);
    }
}

package dev.toolbridge.internal.core.catalog;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.PersonalSource;
import dev.toolbridge.internal.core.source.Source;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The snapshots of users to whom a {@link PersonalSource} offers something of their own. Users who are offered the same
 * have one snapshot between them. Belongs to the loop.
 */
final class UserCatalogs {
    private final Map<User, Map<Source, Offering>> offered = new HashMap<>();
    private final Set<User> toNotify = new HashSet<>();
    private Map<User, Snapshot> snapshots = Map.of();
    private List<PersonalSource> sources = List.of();
    /** Completes when all that has been offered is in the snapshots. */
    private CompletableFuture<Boolean> listed = completedFuture(true);

    /** Follows the personal ones among {@code mounts}. {@code rebuild} has a change taken in, and says when it is. */
    void mount(List<Mount> mounts, Supplier<CompletableFuture<?>> rebuild) {
        List<PersonalSource> known = sources;
        sources = mounts.stream()
                .map(Mount::source)
                .filter(PersonalSource.class::isInstance)
                .map(PersonalSource.class::cast)
                .toList();
        sources.stream()
                .filter(source -> !known.contains(source))
                .forEach(source -> source.reportTo(
                        listenerFor(source, () -> listed = rebuild.get().thenApply(rebuilt -> true))));
    }

    boolean hasSources() {
        return !sources.isEmpty();
    }

    /** Brings the user's snapshot up to date. A login outlives its connection, and may have been made on another replica. */
    CompletableFuture<Boolean> connect(@Nullable User user) {
        return user == null || sources.isEmpty()
                ? completedFuture(true)
                : CompletableFuture.allOf(sources.stream()
                                .map(source -> source.connect(user))
                                .toArray(CompletableFuture<?>[]::new))
                        .thenCompose(connected -> listed);
    }

    /** What the user sees, which is {@code shared} for most. */
    Snapshot of(@Nullable User user, Snapshot shared) {
        return user == null || snapshots.isEmpty() ? shared : snapshots.getOrDefault(user, shared);
    }

    private PersonalSource.UserListener listenerFor(Source source, Runnable onChange) {
        return new PersonalSource.UserListener() {
            @Override
            public void offer(User user, Offering offering) {
                offered.computeIfAbsent(user, first -> new HashMap<>()).put(source, offering);
                toNotify.add(user);
                onChange.run();
            }

            @Override
            public void withdraw(User user, boolean signedOut) {
                Map<Source, Offering> own = offered.get(user);
                if (own == null || own.remove(source) == null) {
                    return;
                }
                if (own.isEmpty()) {
                    offered.remove(user);
                }
                if (signedOut) {
                    toNotify.add(user);
                }
                onChange.run();
            }
        };
    }

    Rebuild beginRebuild(SchemaCompiler compiler, Function<String, ToolPolicy> policies) {
        return new Rebuild(compiler, policies);
    }

    /** Takes in all that had been offered when it was made. */
    final class Rebuild {
        private final SchemaCompiler compiler;
        private final Function<String, ToolPolicy> policies;
        private final Map<User, Snapshot> before = snapshots;
        private final Map<User, Map<Source, Offering>> wanted = new HashMap<>();
        private final Set<User> notified = Set.copyOf(toNotify);
        private final Map<User, Snapshot> after = new HashMap<>();
        private final List<CompiledOffering> distinctOfferings = new ArrayList<>();
        private final List<Snapshot> distinctSnapshots = new ArrayList<>();

        private Rebuild(SchemaCompiler compiler, Function<String, ToolPolicy> policies) {
            this.compiler = compiler;
            this.policies = policies;
            offered.forEach((user, own) -> wanted.put(user, Map.copyOf(own)));
            toNotify.clear();
        }

        /** For any thread. Returns its argument. */
        Snapshot buildOn(Snapshot shared) {
            wanted.forEach((user, own) -> {
                Snapshot old = before.getOrDefault(user, shared);
                List<CompiledOffering> offerings = shared.offerings().stream()
                        .map(common -> {
                            Offering offering = own.get(common.mount().source());
                            return offering == null ? common : compiled(common.mount(), offering, old);
                        })
                        .toList();
                after.put(
                        user,
                        reuse(
                                distinctSnapshots,
                                known -> known.offerings().equals(offerings),
                                () -> old.next(offerings)));
            });
            return shared;
        }

        private CompiledOffering compiled(Mount mount, Offering offering, Snapshot old) {
            Predicate<CompiledOffering> fits = known -> known.outage() == null && known.isOf(mount, offering, policies);
            return reuse(
                    distinctOfferings,
                    fits,
                    () -> old.offerings().stream()
                            .filter(fits)
                            .findFirst()
                            .orElseGet(() -> CompiledOffering.compile(mount, offering, compiler, policies)));
        }

        void apply() {
            snapshots = after;
        }

        /** Tells {@code observer} what has changed for single users, beside what has changed for all. */
        void reportChanges(Snapshot sharedBefore, Snapshot sharedAfter, Federation.CatalogObserver observer) {
            for (User user : notified) {
                before.getOrDefault(user, sharedBefore)
                        .changesIn(after.getOrDefault(user, sharedAfter), user, observer);
            }
        }
    }

    private static <T> T reuse(List<T> known, Predicate<T> fits, Supplier<T> make) {
        return known.stream().filter(fits).findFirst().orElseGet(() -> {
            T made = make.get();
            known.add(made);
            return made;
        });
    }
}

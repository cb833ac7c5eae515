package dev.toolbridge.internal.core.catalog;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.model.PortableNames;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.text.Glob;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The catalog of all sources at one moment, and the views of it that scopes ask for. */
final class Snapshot {
    private static final Logger log = LoggerFactory.getLogger(Snapshot.class);
    private static final int MAX_TOOLS_IN_VIEWS = 200_000;
    private static final int VIEW_OVERHEAD_TOOLS = 100;
    /** Characters of filter times tools: about a millisecond's work. */
    private static final long QUICK_TO_FILTER = 20_000;

    private static final Catalog NOTHING = new Catalog(List.of());

    private final List<CompiledOffering> offerings;
    private final Function<Scope, CompletableFuture<Catalog>> lister;
    private final Catalog whole;
    private final Map<String, Catalog> bySource = new HashMap<>();
    private @Nullable Cache<Scope, Catalog> narrowed;
    private @Nullable FilteredViews filtered;

    /** {@code lister} gives a scope's catalog in whichever snapshot is current by then. */
    Snapshot(List<CompiledOffering> offerings, Function<Scope, CompletableFuture<Catalog>> lister) {
        this.lister = lister;
        this.offerings = offerings;
        whole = merge(offerings, outages(Scope.ALL));
        for (CompiledOffering compiled : offerings) {
            String source = compiled.mount().name();
            bySource.put(source, merge(List.of(compiled.unprefixed()), outages(Scope.of(source, Grants.ALL))));
        }
    }

    private Outages outages(Scope scope) {
        return new Outages(offerings, scope, lister);
    }

    List<CompiledOffering> offerings() {
        return offerings;
    }

    /** This snapshot, with all that it has cached, if nothing has changed. */
    Snapshot next(List<CompiledOffering> newOfferings) {
        return newOfferings.equals(offerings) ? this : new Snapshot(newOfferings, lister);
    }

    /** {@code user} is null unless both are the snapshots of one user. */
    void changesIn(Snapshot next, @Nullable User user, Federation.CatalogObserver observer) {
        Set<String> sources = new LinkedHashSet<>(bySource.keySet());
        sources.addAll(next.bySource.keySet());
        for (String source : sources) {
            for (Federation.Section section : Federation.Section.values()) {
                if (!listed(source, section).equals(next.listed(source, section))) {
                    observer.changed(new CatalogChange(this, next, source, section, user));
                }
            }
        }
    }

    /** The names under which {@code next} has a working source other than the one that worked here. */
    List<String> replacedIn(Snapshot next) {
        Map<String, CompiledOffering> before = offerings.stream()
                .collect(Collectors.toMap(compiled -> compiled.mount().name(), compiled -> compiled));
        return next.offerings.stream()
                .filter(compiled -> {
                    CompiledOffering old = before.get(compiled.mount().name());
                    return old != null
                            && compiled.outage() == null
                            && (old.outage() != null
                                    || !old.mount()
                                            .source()
                                            .equals(compiled.mount().source()));
                })
                .map(compiled -> compiled.mount().name())
                .toList();
    }

    /** All that decides what one source puts in one list; empty if that is nothing. */
    private List<Object> listed(String source, Federation.Section section) {
        for (CompiledOffering compiled : offerings) {
            if (compiled.mount().name().equals(source)) {
                Offering offering = compiled.offering();
                List<?> entries = switch (section) {
                    case TOOLS ->
                        compiled.items().stream()
                                .map(item -> List.of(item.tool(), item.policy().shape()))
                                .toList();
                    case PROMPTS -> offering.prompts();
                    case RESOURCES ->
                        Stream.concat(offering.resources().stream(), offering.templates().stream())
                                .toList();
                };
                return entries.isEmpty() ? List.of() : List.of(compiled.mount().prefix(), entries);
            }
        }
        return List.of();
    }

    /** The view, unless making it would hold up the loop. */
    @Nullable
    Catalog viewIfQuick(Scope scope) {
        if (scope.filters().isEmpty()) {
            return view(scope);
        }
        Catalog known = filtered().find(scope.forUser(null));
        return known == null && (long) scope.filterLength() * whole.tools().size() <= QUICK_TO_FILTER
                ? view(scope)
                : known;
    }

    /** Made on first use, since loading the cache's classes would delay the start. */
    private synchronized FilteredViews filtered() {
        if (filtered == null) {
            filtered = new FilteredViews(whole.tools().size());
        }
        return filtered;
    }

    /** Only a scope with filters may be asked for off the loop. */
    Catalog view(Scope scope) {
        Catalog base = scope.source() == null ? whole : bySource.getOrDefault(scope.source(), NOTHING);
        if (!scope.filters().isEmpty()) {
            // The user has chosen the snapshot, and makes no difference within it.
            Scope key = scope.forUser(null);
            Catalog known = filtered().find(key);
            return known != null ? known : filtered().keep(key, narrow(base, key));
        }
        if (scope.grants().isUnrestricted()) {
            return base;
        }
        if (narrowed == null) {
            narrowed = Caffeine.newBuilder()
                    .maximumWeight(MAX_TOOLS_IN_VIEWS)
                    .weigher((Scope key, Catalog view) ->
                            VIEW_OVERHEAD_TOOLS + view.tools().size())
                    .executor(Runnable::run)
                    .build();
        }
        return narrowed.get(scope.forUser(null), key -> narrow(base, key));
    }

    private Catalog narrow(Catalog base, Scope scope) {
        Grants grants = scope.grants();
        Map<String, Set<String>> granted = new HashMap<>();
        for (CatalogTool tool : whole.withAppTools().tools()) {
            if (tool.isGrantedBy(grants)) {
                granted.computeIfAbsent(tool.mount().name(), source -> new HashSet<>())
                        .add(tool.definition().name());
            }
        }
        List<CatalogTool> tools = base.withAppTools().tools().stream()
                .filter(tool -> granted.getOrDefault(tool.mount().name(), Set.of())
                        .contains(tool.definition().name()))
                .filter(tool -> scope.filters().stream().allMatch(tool::matchesAny))
                .toList();
        if (grants.isUnrestricted()) {
            return new Catalog(tools, base.library(), outages(scope));
        }
        List<ExposedSource> open = new ArrayList<>();
        for (CompiledOffering compiled : offerings) {
            Mount mount = compiled.mount();
            boolean opensLibrary = grants.opensLibraryOf(mount.name(), new Glob(mount.publicName("*")));
            if ((opensLibrary || granted.containsKey(mount.name()))
                    && (scope.source() == null || scope.source().equals(mount.name()))) {
                open.add(ExposedSource.of(
                        scope.source() == null ? compiled : compiled.unprefixed(),
                        opensLibrary,
                        granted.getOrDefault(mount.name(), Set.of())::contains));
            }
        }
        return new Catalog(tools, new Library(open), outages(scope));
    }

    private static Catalog merge(List<CompiledOffering> offerings, Outages outages) {
        record MountedTool(Mount mount, CompiledOffering.Item item) {}
        Map<String, MountedTool> byName = new LinkedHashMap<>();
        for (CompiledOffering compiled : offerings) {
            for (CompiledOffering.Item item : compiled.items()) {
                String wanted = requireNonNullElse(
                        item.policy().shape().name(),
                        compiled.mount().publicName(item.tool().name()));
                String name = compiled.mount().untaken(wanted, byName.keySet());
                if (!name.equals(wanted)) {
                    log.warn(
                            "Two sources offer {}; that of {} is called {}",
                            wanted,
                            compiled.mount().name(),
                            name);
                }
                byName.put(name, new MountedTool(compiled.mount(), item));
            }
        }
        Map<String, String> portable = PortableNames.assign(byName.keySet());
        List<CatalogTool> tools = new ArrayList<>();
        byName.forEach((name, entry) -> tools.add(new CatalogTool(
                name,
                requireNonNull(portable.get(name)),
                entry.item().tool(),
                entry.mount(),
                entry.item().schema(),
                entry.item().policy())));
        return new Catalog(
                tools, new Library(offerings.stream().map(ExposedSource::whole).toList()), outages);
    }
}

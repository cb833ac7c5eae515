package dev.toolbridge.internal.core.catalog;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.toolbridge.internal.core.access.Grants;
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
    private static final Catalog NOTHING = new Catalog(List.of());

    private final List<CompiledOffering> stocks;
    private final Catalog whole;
    private final Map<String, Catalog> bySource = new HashMap<>();
    private @Nullable Cache<Scope, Catalog> narrowed;

    Snapshot(List<CompiledOffering> stocks) {
        this.stocks = stocks;
        whole = merge(stocks, new Outages(stocks, Scope.ALL));
        for (CompiledOffering stock : stocks) {
            String source = stock.mount().name();
            bySource.put(source, merge(List.of(stock.unprefixed()), new Outages(stocks, Scope.of(source, Grants.ALL))));
        }
    }

    List<CompiledOffering> stocks() {
        return stocks;
    }

    /** This snapshot, with all that it has cached, if nothing has changed. */
    Snapshot next(List<CompiledOffering> newStocks) {
        return newStocks.equals(stocks) ? this : new Snapshot(newStocks);
    }

    void changesIn(Snapshot next, Federation.Observer observer) {
        Set<String> sources = new LinkedHashSet<>(bySource.keySet());
        sources.addAll(next.bySource.keySet());
        for (String source : sources) {
            for (Federation.Section section : Federation.Section.values()) {
                if (!listed(source, section).equals(next.listed(source, section))) {
                    observer.changed(source, section);
                }
            }
        }
    }

    /** The names under which {@code next} has a working source other than the one that worked here. */
    List<String> replacedIn(Snapshot next) {
        Map<String, CompiledOffering> before =
                stocks.stream().collect(Collectors.toMap(stock -> stock.mount().name(), stock -> stock));
        return next.stocks.stream()
                .filter(stock -> {
                    CompiledOffering old = before.get(stock.mount().name());
                    return old != null
                            && stock.outage() == null
                            && (old.outage() != null
                                    || !old.mount()
                                            .source()
                                            .equals(stock.mount().source()));
                })
                .map(stock -> stock.mount().name())
                .toList();
    }

    /** All that decides what one source puts in one list; empty if that is nothing. */
    private List<Object> listed(String source, Federation.Section section) {
        for (CompiledOffering stock : stocks) {
            if (stock.mount().name().equals(source)) {
                Offering offering = stock.offering();
                List<?> entries = switch (section) {
                    case TOOLS -> offering.tools();
                    case PROMPTS -> offering.prompts();
                    case RESOURCES ->
                        Stream.concat(offering.resources().stream(), offering.templates().stream())
                                .toList();
                };
                return entries.isEmpty() ? List.of() : List.of(stock.mount().prefix(), entries);
            }
        }
        return List.of();
    }

    Catalog view(Scope scope) {
        Catalog base = scope.source() == null ? whole : bySource.getOrDefault(scope.source(), NOTHING);
        if (scope.filters().isEmpty() && scope.grants().isUnrestricted()) {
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
        return narrowed.get(scope, key -> narrow(base, key));
    }

    private Catalog narrow(Catalog base, Scope scope) {
        Grants grants = scope.grants();
        Map<String, Set<String>> granted = new HashMap<>();
        for (CatalogTool tool : whole.tools()) {
            if (tool.matchesAny(grants.tools())) {
                granted.computeIfAbsent(tool.mount().name(), source -> new HashSet<>())
                        .add(tool.definition().name());
            }
        }
        List<CatalogTool> tools = base.tools().stream()
                .filter(tool -> granted.getOrDefault(tool.mount().name(), Set.of())
                        .contains(tool.definition().name()))
                .filter(tool -> scope.filters().stream().allMatch(tool::matchesAny))
                .toList();
        if (grants.isUnrestricted()) {
            return new Catalog(tools, base.library(), new Outages(stocks, scope));
        }
        List<CompiledOffering> open = new ArrayList<>();
        for (CompiledOffering stock : stocks) {
            Mount mount = stock.mount();
            boolean opensLibrary = grants.opensLibraryOf(mount.name(), new Glob(mount.publicName("*")));
            if ((opensLibrary || granted.containsKey(mount.name()))
                    && (scope.source() == null || scope.source().equals(mount.name()))) {
                CompiledOffering shown = opensLibrary ? stock : stock.withoutLibrary();
                open.add(scope.source() == null ? shown : shown.unprefixed());
            }
        }
        return new Catalog(tools, new Library(open), new Outages(stocks, scope));
    }

    private static Catalog merge(List<CompiledOffering> stocks, Outages outages) {
        record Placed(Mount mount, CompiledOffering.Item item) {}
        Map<String, Placed> byName = new LinkedHashMap<>();
        for (CompiledOffering stock : stocks) {
            for (CompiledOffering.Item item : stock.items()) {
                String wanted = stock.mount().publicName(item.tool().name());
                String name = stock.mount().freeName(item.tool().name(), byName.keySet());
                if (!name.equals(wanted)) {
                    log.warn(
                            "Two sources offer {}; that of {} is called {}",
                            wanted,
                            stock.mount().name(),
                            name);
                }
                byName.put(name, new Placed(stock.mount(), item));
            }
        }
        Map<String, String> portable = PortableNames.assign(byName.keySet());
        List<CatalogTool> tools = new ArrayList<>();
        byName.forEach((name, placed) -> tools.add(new CatalogTool(
                name,
                requireNonNull(portable.get(name)),
                placed.item().tool(),
                placed.mount(),
                placed.item().schema(),
                placed.item().policy())));
        return new Catalog(tools, new Library(stocks), outages);
    }
}

package dev.toolbridge.internal.core.catalog;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;

/**
 * The views of one snapshot that requests have asked for by filter. Callers can make up filters without end, and a view
 * grows with each rendering, so this cache weighs those too. Safe to use from any thread.
 */
final class FilteredViews {
    /** The unit of weight is one tool in one rendering. */
    private static final int MIN_CAPACITY = 25_000;

    private static final int WHOLE_CATALOGS = 5;
    private static final int VIEW_OVERHEAD = 20;

    private final Cache<Scope, Catalog> views;

    FilteredViews(int toolsInCatalog) {
        views = Caffeine.newBuilder()
                .maximumWeight(Math.max(MIN_CAPACITY, (long) WHOLE_CATALOGS * toolsInCatalog))
                .weigher(FilteredViews::weigh)
                .executor(Runnable::run)
                .build();
    }

    private static int weigh(Scope scope, Catalog view) {
        return VIEW_OVERHEAD + scope.filterLength() / 16 + view.tools().size() * (1 + view.renderingCount());
    }

    @Nullable
    Catalog find(Scope scope) {
        return views.getIfPresent(scope);
    }

    Catalog keep(Scope scope, Catalog view) {
        Catalog known = views.asMap().putIfAbsent(scope, view);
        if (known != null) {
            return known;
        }
        view.onRendered(() -> views.asMap().replace(scope, view, view));
        return view;
    }
}

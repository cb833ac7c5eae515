package dev.toolbridge.internal.core.catalog;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.SlowWork;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.schema.SchemaSize;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.NearMiss;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** An immutable snapshot of what callers can use, with its renderings cached. Safe to share between threads. */
public final class Catalog {
    private static final int MAX_SUGGESTION_EDITS = 3;
    private static final long MAX_LISTED_BYTES = 32 << 20;

    private final List<CatalogTool> tools;
    private final Library library;
    private final Outages outages;
    private final Catalog withAppTools;
    private final Map<String, CatalogTool> byEitherName = new HashMap<>();
    private final Map<Object, Object> renderings = new ConcurrentHashMap<>();
    private volatile Runnable onRendered = () -> {};

    public Catalog(List<CatalogTool> tools) {
        this(tools, Library.EMPTY, Outages.NONE);
    }

    Catalog(List<CatalogTool> tools, Library library, Outages outages) {
        this(tools, library, outages, false);
    }

    private Catalog(List<CatalogTool> all, Library library, Outages outages, boolean includesAppTools) {
        this.outages = outages;
        this.library = library;
        this.tools = all.stream()
                .filter(tool -> includesAppTools || AppMetadata.isForModels(tool.definition()))
                .toList();
        this.withAppTools = tools.size() == all.size() ? this : new Catalog(all, library, outages, true);
        for (CatalogTool tool : tools) {
            byEitherName.put(tool.name(), tool);
            byEitherName.put(tool.portableName(), tool);
        }
    }

    /** In the order of the config, then of each source. */
    public List<CatalogTool> tools() {
        return tools;
    }

    /** The same, for a listing. Throws {@link CallException} if that would be larger than any provider or host takes. */
    public List<CatalogTool> toolsToList() {
        listingRefusal().ifPresent(why -> {
            throw new CallException(CallException.Kind.INVALID_ARGUMENTS, why);
        });
        return tools;
    }

    /** Why these tools cannot be listed, and what to do instead. */
    public Optional<String> listingRefusal() {
        return rendering("fits a listing", Boolean.class, Catalog::fitsListing)
                ? Optional.empty()
                : Optional.of(
                        "The schemas of these " + tools.size()
                                + " tools are too large to list. Use the tool search (?toolSearch=on, or serve --stdio --tool-search), narrow the tools with X-Toolbridge-Tools, or lower tools.*.maxSchemaBytes");
    }

    private boolean fitsListing() {
        long room = MAX_LISTED_BYTES;
        for (int i = 0; i < tools.size() && room >= 0; i++) {
            int most = tools.get(i).policy().shape().maxSchemaBytes();
            long size = SchemaSize.upTo(tools.get(i).definition().inputSchema(), most);
            // Cutting a schema takes about as long again as lowering what is left.
            room -= size > most ? 2L * most : size;
        }
        return room >= 0;
    }

    /** The same with the tools that only an MCP App's view may call, which are otherwise left out to keep them from models. */
    public Catalog withAppTools() {
        return withAppTools;
    }

    /** The tools that a view could mean by {@code ownName}: it knows them only as its own server does. */
    public List<CatalogTool> findForView(String ownName) {
        record ViewTools(Map<String, List<CatalogTool>> byOwnName) {}
        return rendering(ViewTools.class, ViewTools.class, catalog -> {
                    Set<String> withViews = library.sources().stream()
                            .filter(source -> !source.views().isEmpty())
                            .map(source -> source.mount().name())
                            .collect(Collectors.toSet());
                    return new ViewTools(tools.stream()
                            .filter(tool -> withViews.contains(tool.mount().name())
                                    && AppMetadata.isForViews(tool.definition()))
                            .collect(Collectors.groupingBy(
                                    tool -> tool.definition().name())));
                })
                .byOwnName()
                .getOrDefault(ownName, List.of());
    }

    /** The same resources and prompts beside other tools. */
    public Catalog withTools(List<CatalogTool> others) {
        return new Catalog(others, library, outages);
    }

    /** Only {@code allowed}. It still says which sources are down, but starts no login, which would bring more tools. */
    public Catalog narrowedTo(List<CatalogTool> allowed) {
        return new Catalog(allowed, Library.EMPTY, outages.withoutLogins());
    }

    /** A sentence for {@code source} if it has never connected; null stands for every source. */
    public List<String> outagesOf(@Nullable String source) {
        return outages.of(source);
    }

    public Library library() {
        return library;
    }

    /** The tool with this public or portable name. */
    public @Nullable CatalogTool find(String name) {
        return byEitherName.get(name);
    }

    /** The login that may bring a tool that {@link #find} does not know, if there is one. */
    public @Nullable PendingLogin loginFor(String name) {
        return outages.loginFor(name);
    }

    /** The error for a name that {@link #find} does not know, with any source that may have it and the nearest name. */
    public CallException unknownTool(String name, Function<CatalogTool, String> naming) {
        // The commonest mistake is to leave out the source's prefix.
        String nearest = tools.stream()
                .filter(tool -> tool.definition().name().equalsIgnoreCase(name))
                .map(naming)
                .findFirst()
                .orElseGet(
                        () -> NearMiss.nearest(name, tools.stream().map(naming).toList(), MAX_SUGGESTION_EDITS));
        return unknownTool(name, nearest == null ? "" : " Did you mean \"" + nearest + "\"?");
    }

    /** The same without the nearest name, which takes time that grows with the catalog. */
    public CallException unknownTool(String name) {
        return unknownTool(name, "");
    }

    private CallException unknownTool(String name, String hint) {
        return new CallException(
                CallException.Kind.NOT_FOUND,
                "Unknown tool \"" + Excerpt.of(name) + "\"." + outages.explain(name) + hint);
    }

    /**
     * This snapshot in some wire format, made on first use and kept for as long as the snapshot is.
     *
     * @param key one of a small, fixed set of values, such as a dialect
     */
    public <T> T rendering(Object key, Class<T> type, Function<Catalog, T> render) {
        Object rendered = renderings.get(key);
        if (rendered == null) {
            SlowWork.ahead();
            // Not computeIfAbsent: a slow rendering on a worker must not make the loop wait for the map's lock.
            T made = render.apply(this);
            rendered = requireNonNullElse(renderings.putIfAbsent(key, made), made);
            onRendered.run();
        }
        return type.cast(rendered);
    }

    /**
     * The same for the loop, and a rendering that is costly to make. Those are made one at a time, and keys take turns, so
     * of many who ask for the same at once the first makes it and none holds a worker while it waits.
     */
    public <T> CompletableFuture<T> renderOffLoop(
            Loop loop, Reservation memory, Object key, Class<T> type, Function<Catalog, T> render) {
        Object rendered = renderings.get(key);
        if (rendered != null) {
            return completedFuture(type.cast(rendered));
        }
        memory.retain();
        return loop.heavyWork()
                .submit(memory.owner(), () -> loop.offload(() -> rendering(key, type, render)))
                .whenComplete((made, failure) -> memory.close());
    }

    int renderingCount() {
        return renderings.size();
    }

    /** For the cache that holds this catalog, which must weigh it again. Called on any thread. */
    void onRendered(Runnable action) {
        onRendered = action;
    }
}

package dev.toolbridge.internal.core.search;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.Truncation;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.pipeline.UnlistedTool;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.source.Source;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Offers a catalog of any size as two tools: one that finds its tools, and one that calls them. */
public final class ToolSearch implements Source {
    public static final String SEARCH = "search_tools";
    public static final String CALL = "call_tool";

    private static final int DEFAULT_LIMIT = 5;
    /** Shared by the tools of a page. A page of one has all that its policy allows. */
    private static final int MAX_PAGE_SCHEMA_BYTES = 256 * 1024;

    private static final int MAX_SOURCES_NAMED = 60;
    private static final SchemaCompiler COMPILER = new SchemaCompiler();
    private static final ObjectNode SEARCH_SCHEMA = (ObjectNode) Json.parse("""
            {"type": "object", "required": ["query"], "properties": {
              "query": {"type": "string", "description": "English keywords for the action and its object, or a tool's name. Empty lists every tool."},
              "limit": {"type": "integer", "minimum": 1, "maximum": 50, "description": "How many tools to return; 5 by default."},
              "offset": {"type": "integer", "minimum": 0, "description": "How many matches to skip."}}}""");
    private static final ObjectNode CALL_SCHEMA = (ObjectNode) Json.parse("""
            {"type": "object", "required": ["name"], "additionalProperties": false, "properties": {
              "name": {"type": "string", "description": "The tool's name, as the search gave it."},
              "arguments": {"type": "object", "description": "What the tool's inputSchema asks for."}}}""");

    private record Key(Pipeline pipeline) {}

    private final Catalog catalog;
    private final Loop loop;
    private final Pipeline pipeline;
    private final Supplier<Optional<SemanticRanker>> ranker;

    private ToolSearch(Catalog catalog, Loop loop, Pipeline pipeline, Supplier<Optional<SemanticRanker>> ranker) {
        this.ranker = ranker;
        this.catalog = catalog;
        this.loop = loop;
        this.pipeline = pipeline;
    }

    /**
     * The two tools, made once for each catalog. They reach what {@code catalog} holds and nothing else, and a call goes
     * through {@code pipeline} with its caller's own context. Safe to call from any thread.
     *
     * @param ranker gives, on the loop, that of the config in force
     */
    public static Catalog of(Catalog catalog, Loop loop, Pipeline pipeline, Supplier<Optional<SemanticRanker>> ranker) {
        return catalog.rendering(
                new Key(pipeline), Catalog.class, unused -> new ToolSearch(catalog, loop, pipeline, ranker).offer());
    }

    private Catalog offer() {
        Mount mount = new Mount("toolbridge", "", this, Mount.Trait.RELAY);
        ObjectNode readOnly = Json.object().set("annotations", Json.object().put("readOnlyHint", true));
        Tool search = new Tool(SEARCH, searchDescription(), SEARCH_SCHEMA, null, readOnly);
        Tool call = Tool.of(CALL, "Calls a tool that " + SEARCH + " found, and returns its result.", CALL_SCHEMA);
        // The tool that is called has its own deadline, and that one must come first.
        Duration longest = catalog.tools().stream()
                .map(tool -> tool.policy().timeout())
                .max(Comparator.naturalOrder())
                .orElse(Duration.ZERO);
        ToolPolicy outlasting = new ToolPolicy(longest.plus(ToolPolicy.DEFAULT.timeout()), Integer.MAX_VALUE);
        return new Catalog(List.of(
                new CatalogTool(SEARCH, SEARCH, search, mount, COMPILER.compile(SEARCH_SCHEMA), ToolPolicy.DEFAULT),
                new CatalogTool(CALL, CALL, call, mount, COMPILER.compile(CALL_SCHEMA), outlasting)));
    }

    private String searchDescription() {
        List<String> sources = catalog.tools().stream()
                .map(tool -> tool.mount().name())
                .distinct()
                .toList();
        String named = String.join(", ", sources.subList(0, Math.min(sources.size(), MAX_SOURCES_NAMED)));
        return "Finds the tools that fit a task, among " + catalog.tools().size()
                + " that are not listed here, and returns their names and input schemas. Run one with " + CALL
                + ". If none fits, search again in other words."
                + (sources.isEmpty()
                        ? ""
                        : " They come from: " + named + (sources.size() > MAX_SOURCES_NAMED ? " and more." : "."));
    }

    @Override
    public void start(Listener listener) {
        throw new UnsupportedOperationException("A view of a catalog is never mounted");
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        if (tool.name().equals(SEARCH)) {
            return counted(context)
                    .thenCompose(counted -> index(context.memory()))
                    .thenCompose(index -> meaning(arguments.path("query").asString(), index)
                            .thenCompose(meaning -> loop.offload(
                                    context.memory(),
                                    () -> page(
                                            index.search(arguments.path("query").asString(), meaning.orElse(null)),
                                            arguments))));
        }
        String name = arguments.path("name").asString();
        CatalogTool target = UnlistedTool.orListed(catalog, name, pipeline);
        if (target == null) {
            // To the caller's protocol, the tool that it called does exist.
            return counted(context)
                    .thenCompose(counted -> loop.offload(
                            context.memory(),
                            () -> ToolResult.failure(catalog.unknownTool(name, CatalogTool::name)
                                            .getMessage() + " Find tools with " + SEARCH + ".")));
        }
        return pipeline.invoke(new Invocation(target, Json.objectAt(arguments, "arguments"), true, context));
    }

    /** The pipeline counts the call that a relay leads to. What leads to none is counted here. */
    private CompletableFuture<Void> counted(CallContext context) {
        return pipeline.quotas().countRequest(context.principal());
    }

    /** Searches that come while the index is being built wait for it without holding a worker. */
    private CompletableFuture<ToolIndex> index(Reservation memory) {
        record Building(CompletableFuture<ToolIndex> index) {}
        return catalog.rendering(
                        ToolIndex.class,
                        Building.class,
                        unused -> new Building(loop.workers()
                                .submit(memory.owner(), () -> loop.offload(() -> new ToolIndex(catalog)))))
                .index();
    }

    private CompletableFuture<Optional<Similarities>> meaning(String query, ToolIndex index) {
        return ranker.get()
                .filter(unused -> !query.isBlank())
                .map(present -> present.compare(query, index))
                .orElse(completedFuture(Optional.empty()));
    }

    private static ToolResult page(List<CatalogTool> matches, ObjectNode arguments) {
        int from = Math.min(arguments.path("offset").asInt(0), matches.size());
        int to = Math.min(from + arguments.path("limit").asInt(DEFAULT_LIMIT), matches.size());
        ObjectNode page = Json.object().put("matches", matches.size());
        ArrayNode tools = page.putArray("tools");
        for (CatalogTool match : matches.subList(from, to)) {
            ObjectNode entry = tools.addObject().put("name", match.name());
            Tool shaped = match.shaped();
            if (shaped.description() != null) {
                entry.put("description", shaped.description());
            }
            entry.set(
                    "inputSchema",
                    Truncation.to(
                            Math.min(
                                    match.policy().shape().maxSchemaBytes(),
                                    to - from == 1 ? Integer.MAX_VALUE : MAX_PAGE_SCHEMA_BYTES / (to - from)),
                            shaped.inputSchema()));
        }
        return ToolResult.json(to < matches.size() ? page.put("nextOffset", to) : page);
    }
}

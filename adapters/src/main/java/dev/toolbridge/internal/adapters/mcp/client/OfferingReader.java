package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.FieldSanitizer;
import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.ParamHeaders;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.TimedCall;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads all of a server's lists, following every page. */
final class OfferingReader {
    private static final Logger log = LoggerFactory.getLogger(OfferingReader.class);
    private static final int MAX_ITEMS = 100_000;
    private static final int MAX_PAGES = 10_000;

    /** How long the tools wait for a server's other lists. */
    private static final Duration OTHER_LISTS_TIMEOUT = Duration.ofSeconds(2);

    private final Loop loop;
    private final String server;
    private final Duration timeout;
    private final McpConnection connection;
    private final Offering known;
    private long ttlMillis = Long.MAX_VALUE;

    /** {@code known} stands in for a list that cannot be had this time. */
    OfferingReader(Loop loop, UpstreamSettings settings, McpConnection connection, Offering known) {
        this.loop = loop;
        this.server = settings.name();
        this.timeout = settings.startTimeout();
        this.connection = connection;
        this.known = known;
    }

    /** {@code meanwhile} is given what there is so far if only the lists other than the tools are slow. */
    CompletableFuture<Offering> read(Consumer<Offering> meanwhile) {
        var tools = tools();
        var prompts = listIfDeclared(
                "prompts",
                new Pages("prompts/list", "prompts", "name"),
                known.prompts(),
                FieldSanitizer.PROMPT::sanitize);
        var resources = listIfDeclared(
                "resources",
                new Pages("resources/list", "resources", "uri"),
                known.resources(),
                each -> named(each, "uri"));
        var templates = listIfDeclared(
                "resources",
                new Pages("resources/templates/list", "resourceTemplates", "uriTemplate"),
                known.templates(),
                each -> named(each, "uriTemplate"));
        Supplier<Offering> soFar = () -> new Offering(
                tools.join(),
                prompts.getNow(known.prompts()),
                resources.getNow(known.resources()),
                templates.getNow(known.templates()),
                Json.string(connection.serverDescription(), "instructions"),
                serverInfo(),
                features(),
                Duration.ofMillis(ttlMillis == Long.MAX_VALUE ? 0 : ttlMillis),
                Map.of());
        CompletableFuture<?> others = CompletableFuture.allOf(prompts, resources, templates);
        return tools.thenCompose(listed -> {
            Loop.Timer timer = loop.schedule(OTHER_LISTS_TIMEOUT, () -> meanwhile.accept(soFar.get()));
            return others.whenComplete((done, failure) -> timer.cancel()).thenApply(done -> soFar.get());
        });
    }

    private ObjectNode serverInfo() {
        ObjectNode description = connection.serverDescription();
        JsonNode given = connection.revision().isStateless()
                ? description.path(Meta.KEY).path(Meta.SERVER_INFO)
                : description.path("serverInfo");
        return FieldSanitizer.SERVER_INFO.sanitize(given).retain("title", "description", "icons", "websiteUrl");
    }

    /** The name is required, and hosts drop the whole list over one that has none. */
    private static ObjectNode named(ObjectNode resource, String fallbackKey) {
        ObjectNode sanitized = FieldSanitizer.RESOURCE.sanitize(resource);
        return sanitized.has("name") ? sanitized : sanitized.set("name", resource.get(fallbackKey));
    }

    private boolean declares(String capability) {
        return connection.capability(capability).isObject();
    }

    private Set<Offering.Feature> features() {
        Set<Offering.Feature> features = EnumSet.noneOf(Offering.Feature.class);
        for (Offering.Feature feature : Offering.Feature.values()) {
            boolean offered = switch (feature) {
                case PROMPTS -> declares("prompts");
                case RESOURCES -> declares("resources");
                case LOGGING -> declares("logging");
                case SUBSCRIPTIONS ->
                    connection.capability("resources").path("subscribe").booleanValue(false);
                // The first revision has completion, but no capability for it.
                case COMPLETIONS ->
                    declares("completions")
                            || (connection.revision() == Revision.V2024_11_05
                                    && (declares("prompts") || declares("resources")));
            };
            if (offered) {
                features.add(feature);
            }
        }
        return features;
    }

    private List<Tool> readTools(Collection<ObjectNode> definitions) {
        List<Tool> tools = new ArrayList<>();
        for (ObjectNode definition : definitions) {
            try {
                Tool tool = ToolCodec.readTool(definition);
                if (connection.revision().isStateless() && connection.isStreamableHttp()) {
                    ParamHeaders.of(tool.inputSchema());
                }
                tools.add(tool);
            } catch (IllegalArgumentException e) {
                log.warn("The tool {} of {} is left out: {}", Json.string(definition, "name"), server, e.getMessage());
            }
        }
        return tools;
    }

    /** Some servers have tools without declaring them, so those are always asked for. */
    private CompletableFuture<List<Tool>> tools() {
        Pages pages = new Pages("tools/list", "tools", "name");
        return pages.readAll().handle((done, failure) -> {
            if (failure != null && (declares("tools") || RpcError.behind(failure) == null)) {
                throw CallException.from(failure);
            }
            return readTools(pages.items);
        });
    }

    /** A server that cannot give one of these lists still has its tools. */
    private CompletableFuture<List<ObjectNode>> listIfDeclared(
            String capability, Pages pages, List<ObjectNode> before, UnaryOperator<ObjectNode> sanitize) {
        if (!declares(capability)) {
            return completedFuture(List.of());
        }
        return pages.readAll().handle((done, failure) -> {
            RpcError refusal = failure == null ? null : RpcError.behind(failure);
            if (failure == null || (refusal != null && refusal.code() == RpcError.METHOD_NOT_FOUND)) {
                return pages.items.stream().map(sanitize).toList();
            }
            if (!connection.isUsable()) {
                throw CallException.from(failure);
            }
            log.warn(
                    "{} of {} failed: {}",
                    pages.method,
                    server,
                    Excerpt.of(CallException.from(failure).getMessage()));
            return before.isEmpty() ? pages.items.stream().map(sanitize).toList() : before;
        });
    }

    private final class Pages {
        /** A set, since a server whose cursors lead in a circle repeats a page before that shows. */
        final Set<ObjectNode> items = new LinkedHashSet<>();

        private final Set<JsonNode> cursors = new HashSet<>();
        private final String method;
        private final String field;
        private final String key;

        Pages(String method, String field, String key) {
            this.method = method;
            this.field = field;
            this.key = key;
        }

        CompletableFuture<Boolean> readAll() {
            return TimedCall.run(
                    loop,
                    "Listing its " + field,
                    timeout,
                    CallContext.of(new Caller(), new Cancellation()),
                    timed -> from(Json.object(), timed.cancellation()));
        }

        private CompletableFuture<Boolean> from(ObjectNode params, Cancellation cancellation) {
            return connection.request(method, params, cancellation).thenCompose(page -> {
                for (JsonNode item : page.path(field)) {
                    if (item instanceof ObjectNode definition
                            && definition.path(key).isString()) {
                        items.add(definition);
                    } else {
                        log.warn("An entry in {} of {} is left out: it has no \"{}\"", method, server, key);
                    }
                }
                ttlMillis = Math.min(ttlMillis, Math.max(0, page.path("ttlMs").longValue(0)));
                JsonNode next = page.get("nextCursor");
                if (next == null || next.isNull()) {
                    return completedFuture(true);
                }
                if (!cursors.add(next) || cursors.size() > MAX_PAGES || items.size() > MAX_ITEMS) {
                    log.warn("{} of {} does not end; keeping its first {} entries", method, server, items.size());
                    return completedFuture(false);
                }
                return from(Json.object().set("cursor", next), cancellation);
            });
        }
    }
}

package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.FieldSanitizer;
import dev.toolbridge.internal.adapters.mcp.Resumption;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.ForwardingListener;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.AppMetadata;
import dev.toolbridge.internal.core.catalog.Library;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Prompts, resources and completion: each request goes to the source that has the thing, under its name there. */
final class ResourceMethods {
    private static final int MAX_COMPLETIONS = 100;

    private final Pipeline pipeline;

    ResourceMethods(Pipeline pipeline) {
        this.pipeline = pipeline;
    }

    CompletableFuture<ObjectNode> getPrompt(HostRequest request, Library library) {
        Library.Location prompt = findPrompt(request.params(), library);
        ObjectNode params = request.forwardedParams().put("name", prompt.ownName());
        return pipeline.fetch(prompt, Source.Fetch.PROMPT, params, request.context())
                .thenApply(result -> messages(result, prompt.mount(), library, request.revision()));
    }

    /** MCP has two roles, and one block to a message. */
    private static ObjectNode messages(ObjectNode result, Mount mount, Library library, Revision revision) {
        ObjectNode sanitized = FieldSanitizer.PROMPT_RESULT.sanitize(result);
        ArrayNode messages = sanitized.putArray("messages");
        for (JsonNode message : result.path("messages")) {
            String role = "assistant".equals(Json.string(message, "role")) ? "assistant" : "user";
            JsonNode blocks = message.path("content");
            for (JsonNode block : blocks.isArray() || blocks.isMissingNode()
                    ? blocks
                    : Json.array().add(blocks)) {
                Content content = withPublicUri(ToolCodec.readContent(block), mount, library);
                messages.add(Json.without(message)
                        .put("role", role)
                        .set("content", ToolCodec.writeContent(RevisionAdapter.content(content, revision))));
            }
        }
        return sanitized;
    }

    private static Library.Location findPrompt(JsonNode params, Library library) {
        String name = HostRequest.requireString(params, "name");
        Library.Location prompt = library.findPrompt(name);
        if (prompt == null) {
            throw RpcError.invalidParams("Unknown prompt \"" + Excerpt.of(name) + "\"");
        }
        return prompt;
    }

    CompletableFuture<ObjectNode> read(HostRequest request, Library library) {
        String uri = HostRequest.requireString(request.params(), "uri");
        List<Library.Location> candidates = library.resources().find(uri);
        String asker = Resumption.sourceOf(request.context().listener().resumption());
        List<Library.Location> askers = candidates.stream()
                .filter(location -> location.mount().name().equals(asker))
                .toList();
        CallContext context =
                askers.isEmpty() && candidates.size() > 1 ? withoutAnswers(request.context()) : request.context();
        return firstThatHas(uri, askers.isEmpty() ? candidates : askers, request.revision(), location -> {
            ObjectNode params = request.forwardedParams().put("uri", location.ownName());
            return pipeline.fetch(location, Source.Fetch.RESOURCE, params, context)
                    .thenApply(result -> contents(result, location, library, request));
        });
    }

    /** Answers that do not say which server asked must not be tried on each in turn. */
    private static CallContext withoutAnswers(CallContext context) {
        return context.with(context.cancellation(), new ForwardingListener(context.listener()) {
            @Override
            public @Nullable ObjectNode resumption() {
                return super.resumption() == null ? null : Json.object();
            }
        });
    }

    private static ObjectNode contents(
            ObjectNode result, Library.Location location, Library library, HostRequest request) {
        ObjectNode sanitized = Json.copy(result);
        ArrayNode contents = sanitized.putArray("contents");
        for (JsonNode part : result.path("contents")) {
            ObjectNode held = FieldSanitizer.RESOURCE_CONTENTS.sanitize(part);
            String ownUri = held.path("uri").asString(location.ownName());
            held.put(
                    "uri",
                    ownUri.equals(location.ownName())
                            ? HostRequest.requireString(request.params(), "uri")
                            : library.resources().publicUri(location.mount(), ownUri));
            if (!held.has("text") && !held.has("blob")) {
                held.put("text", part.hasNonNull("text") ? Json.text(part.get("text")) : "");
            }
            contents.add(held);
        }
        if (!request.revision().isStateless()) {
            return sanitized.without(List.of("ttlMs", "cacheScope"));
        }
        // What takes a key to read must not be served to others from a shared cache.
        boolean open = "public".equals(Json.string(result, "cacheScope"))
                && request.context().principal().equals(Principal.ANONYMOUS);
        return sanitized
                .put("ttlMs", Math.max(0, result.path("ttlMs").longValue(0)))
                .put("cacheScope", open ? "public" : "private");
    }

    /** Tries each location until one has the resource. If none does, a real failure is told before "not found". */
    static <T> CompletableFuture<T> firstThatHas(
            String uri,
            List<Library.Location> locations,
            Revision revision,
            Function<Library.Location, CompletableFuture<T>> attempt) {
        if (locations.isEmpty()) {
            return failedFuture(HostErrors.resourceNotFound(uri, revision));
        }
        return attempt.apply(locations.get(0)).exceptionallyCompose(failure -> {
            CallException cause = CallException.from(failure);
            boolean mayBeElsewhere =
                    cause.kind() == CallException.Kind.REFUSED || cause.kind() == CallException.Kind.UNAVAILABLE;
            if (!mayBeElsewhere) {
                return failedFuture(cause);
            }
            CompletableFuture<T> rest = firstThatHas(uri, locations.subList(1, locations.size()), revision, attempt);
            return saysNotFound(cause)
                    ? rest
                    : rest.exceptionallyCompose(
                            later -> failedFuture(Futures.unwrap(later) instanceof RpcError ? cause : later));
        });
    }

    private static boolean saysNotFound(CallException failure) {
        RpcError error = RpcError.behind(failure);
        return error != null
                && (error.code() == RpcError.RESOURCE_NOT_FOUND
                        || (error.code() == RpcError.INVALID_PARAMS
                                && (error.data().has("uri")
                                        || error.getMessage()
                                                .toLowerCase(Locale.ROOT)
                                                .contains("not found"))));
    }

    CompletableFuture<ObjectNode> complete(HostRequest request, Library library) {
        ObjectNode reference = Json.objectAt(request.params(), "ref");
        boolean ofPrompt = "ref/prompt".equals(Json.string(reference, "type"));
        Library.Location location = ofPrompt
                ? findPrompt(reference, library)
                : library.resources().find(HostRequest.requireString(reference, "uri")).stream()
                        .findFirst()
                        .orElseThrow(() -> RpcError.invalidParams("Unknown resource template"));
        ObjectNode params = request.forwardedParams()
                .set("ref", Json.copy(reference).put(ofPrompt ? "name" : "uri", location.ownName()));
        return pipeline.fetch(location, Source.Fetch.COMPLETION, params, request.context())
                .exceptionally(failure -> {
                    // The capability is declared if any source has it, so one that lacks it just has nothing to
                    // suggest.
                    RpcError error = RpcError.behind(failure);
                    if (error == null || error.code() != RpcError.METHOD_NOT_FOUND) {
                        throw CallException.from(failure);
                    }
                    return Json.object();
                })
                .thenApply(ResourceMethods::suggestions);
    }

    private static ObjectNode suggestions(ObjectNode result) {
        ObjectNode completion = FieldSanitizer.COMPLETION.sanitize(result.path("completion"));
        JsonNode given = completion.path("values");
        ArrayNode values = completion.putArray("values");
        given.valueStream().limit(MAX_COMPLETIONS).forEach(value -> values.add(value.asString("")));
        if (given.size() > MAX_COMPLETIONS) {
            completion.put("hasMore", true);
        }
        return Json.copy(result).set("completion", completion);
    }

    static ToolResult withPublicUris(ToolResult given, Mount mount, Library library) {
        ToolResult result = given.extras().isEmpty()
                ? given
                : new ToolResult(
                        given.content(),
                        given.structured(),
                        given.error(),
                        AppMetadata.withViewUris(
                                given.extras(), uri -> library.resources().publicUri(mount, uri)));
        for (Content block : result.content()) {
            if (block instanceof Content.Link || block instanceof Content.Embedded) {
                return result.withContent(result.content().stream()
                        .map(each -> withPublicUri(each, mount, library))
                        .toList());
            }
        }
        return result;
    }

    private static Content withPublicUri(Content block, Mount mount, Library library) {
        if (block instanceof Content.Link link) {
            return new Content.Link(library.resources().publicUri(mount, link.uri()), link.name(), link.extras());
        }
        if (block instanceof Content.Embedded held) {
            return new Content.Embedded(
                    library.resources().publicUri(mount, held.uri()),
                    held.mimeType(),
                    held.data(),
                    held.binary(),
                    held.resourceExtras(),
                    held.extras());
        }
        return block;
    }
}

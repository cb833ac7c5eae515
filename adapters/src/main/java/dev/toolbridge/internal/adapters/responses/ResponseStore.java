package dev.toolbridge.internal.adapters.responses;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.net.URLEncoder;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Stored responses, for any provider. Each holds its whole conversation, so that it outlasts those before it, and each of
 * its output items stands under its own id too. A response that a provider finishes in the background is only pointed to.
 */
final class ResponseStore {
    private static final int VERSION = 1;
    private static final String PREVIOUS = "previous_response_id";

    /** Each is a command to the store, whose queue is everyone's. */
    private static final int MAX_REFERENCES = 2_048;

    private final ApiCall call;

    ResponseStore(ApiCall call) {
        this.call = call;
    }

    static boolean runsInBackground(JsonNode request) {
        return request.path("background").booleanValue(false);
    }

    /** Whether the bridge keeps the response to this request, under an id of its own. */
    static boolean keeps(JsonNode request) {
        return request.path("store").booleanValue(true)
                && !runsInBackground(request)
                && !request.hasNonNull("conversation");
    }

    /** {@code request} with what it names in place of the names. Those that a provider may know stay. */
    CompletableFuture<ObjectNode> expand(ObjectNode request) {
        return withItems(request).thenCompose(resolved -> {
            String id = Wire.text(request, PREVIOUS);
            return !OwnItems.isOwn(id)
                    ? completedFuture(resolved)
                    : load(responseKey(id)).thenApply(stored -> {
                        JsonNode before = stored.orElseThrow(() -> new ModelException(
                                400,
                                "Previous response with id '" + id
                                        + "' not found: it is another caller's, was not stored, or has expired",
                                ModelException.Remedy.NONE,
                                null,
                                Json.object().put("param", PREVIOUS).put("code", "previous_response_not_found")));
                        ObjectNode whole = Json.without(resolved, PREVIOUS)
                                .setAll(Json.without(before).retain(PREVIOUS));
                        ArrayNode input = whole.putArray("input");
                        Stream.of(
                                        before.path("input"),
                                        before.path("response").path("output"),
                                        ResponsesApi.items(resolved.path("input")))
                                .forEach(items -> items.forEach(input::add));
                        return whole;
                    });
        });
    }

    private CompletableFuture<ObjectNode> withItems(ObjectNode request) {
        JsonNode input = request.path("input");
        long references = input.valueStream().filter(ResponseStore::isReference).count();
        if (references == 0) {
            return completedFuture(request);
        }
        if (references > MAX_REFERENCES) {
            throw new BadRequestException("\"input\" has more than " + MAX_REFERENCES + " references to stored items");
        }
        return Futures.all(input.valueStream()
                        .map(item -> !isReference(item)
                                ? completedFuture(item)
                                : load(itemKey(Wire.text(item, "id")))
                                        .thenApply(stored -> stored.map(found -> found.path("item"))
                                                .orElse(Json.without(item).put("type", "item_reference"))))
                        .toList())
                .thenApply(items -> Json.copy(request).set("input", Json.array().addAll(items)));
    }

    private static boolean isReference(JsonNode item) {
        return Wire.text(item, "type").equals("item_reference")
                || (item.path("id").isString() && !item.hasNonNull("type") && !item.has("role"));
    }

    /** Keeps the {@code response} of {@code model} to an expanded request, if it asked for that. False if that failed. */
    CompletableFuture<Boolean> keep(ObjectNode request, JsonNode response, String model) {
        String key = responseKey(Wire.text(response, "id"));
        if (!keeps(request)) {
            return request.path("store").booleanValue(true)
                    ? call.keep(key, value().put("heldFor", model))
                    : completedFuture(true);
        }
        ObjectNode stored = value().set("response", response)
                .set(
                        "input",
                        Json.array()
                                .addAll(ResponsesApi.items(request.path("input"))
                                        .values()))
                .setAll(Json.copy(request).retain(PREVIOUS));
        return Futures.all(Stream.concat(
                                Stream.of(call.keep(key, stored)),
                                identified(response)
                                        .map(item ->
                                                call.keep(itemKey(Wire.text(item, "id")), value().set("item", item))))
                        .toList())
                .thenApply(kept -> !kept.contains(false));
    }

    CompletableFuture<JsonNode> retrieve(String id) {
        if ("true".equals(call.query("stream"))) {
            throw new BadRequestException("A stored response cannot be streamed again: leave out \"stream\"");
        }
        return find(id).thenCompose(stored ->
                stored.has("heldFor") ? askProvider(stored, "GET", id, "") : completedFuture(stored.path("response")));
    }

    CompletableFuture<JsonNode> delete(String id) {
        return find(id).thenCompose(stored -> (stored.has("heldFor")
                                ? askProvider(stored, "DELETE", id, "")
                                : completedFuture(stored))
                        .thenCompose(gone -> Futures.all(Stream.concat(
                                        Stream.of(responseKey(id)),
                                        identified(stored.path("response")).map(item -> itemKey(Wire.text(item, "id"))))
                                .map(call::forget)
                                .toList())))
                .thenApply(forgotten ->
                        Json.object().put("id", id).put("object", "response").put("deleted", true));
    }

    CompletableFuture<JsonNode> cancel(String id) {
        return find(id).thenCompose(stored -> {
            if (!stored.has("heldFor")) {
                throw new BadRequestException("Only a response that runs in the background can be cancelled");
            }
            return askProvider(stored, "POST", id, "/cancel");
        });
    }

    private CompletableFuture<JsonNode> askProvider(JsonNode stored, String method, String id, String action) {
        return call.askProvider(
                Wire.text(stored, "heldFor"), method, "/responses/" + URLEncoder.encode(id, UTF_8) + action);
    }

    private CompletableFuture<JsonNode> find(String id) {
        return load(responseKey(id))
                .thenApply(stored -> stored.orElseThrow(() -> new ModelException(
                        404,
                        "Response with id '" + Excerpt.of(id)
                                + "' not found: it is another caller's, was not stored, or has expired",
                        ModelException.Remedy.NONE)));
    }

    private CompletableFuture<Optional<JsonNode>> load(String key) {
        return call.load(key)
                .thenApply(stored -> stored.filter(json -> json.path("version").asInt(0) == VERSION));
    }

    private static Stream<JsonNode> identified(JsonNode response) {
        return response.path("output")
                .valueStream()
                .filter(item -> item.path("id").isString());
    }

    private static ObjectNode value() {
        return Json.object().put("version", VERSION);
    }

    private static String responseKey(String id) {
        return "response\n" + id;
    }

    private static String itemKey(String id) {
        return "item\n" + id;
    }
}

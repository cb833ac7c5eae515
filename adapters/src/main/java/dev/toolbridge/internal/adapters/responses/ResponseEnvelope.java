package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.inbound.BridgeObject;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Secrets;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The fields of a response around its output, most of which repeat the request. */
final class ResponseEnvelope {
    private static final ObjectNode DEFAULTS = Json.without(Json.parse("""
        {"error": null, "incomplete_details": null, "instructions": null, "max_output_tokens": null, "metadata": {},
         "parallel_tool_calls": true, "previous_response_id": null, "reasoning": null, "store": true, "temperature": null,
         "text": {"format": {"type": "text"}}, "tool_choice": "auto", "tools": [], "top_p": null, "truncation": "disabled",
         "user": null, "access_programs": null}"""));

    private final ObjectNode request;
    private final Instant created;
    private String id = "resp" + Requests.OWN_MARK + HexFormat.of().formatHex(Secrets.randomBytes(12));
    private boolean idFixed;

    /** {@code request} is as the client sent it. */
    ResponseEnvelope(ObjectNode request, Instant created) {
        this.request = request;
        this.created = created;
        this.idFixed = ResponseStore.keeps(request);
    }

    /** {@code own} is the provider's response if that speaks this API, and else empty. */
    ObjectNode around(JsonNode own, String model, String status, ArrayNode output) {
        // A stored response has an id that only its owner can use. The provider's would work for anyone with its key.
        id = idFixed ? id : own.path("id").asString(id);
        idFixed = true;
        ObjectNode response = Json.object()
                .put("id", id)
                .put("object", "response")
                .put("created_at", created.getEpochSecond())
                .put("status", status)
                .put("model", model);
        if (own.isEmpty()) {
            DEFAULTS.forEachEntry(
                    (key, value) -> response.set(key, request.hasNonNull(key) ? request.get(key) : value));
        }
        response.setAll(Json.without(own, "id", "status", "model", "output_text", BridgeObject.KEY));
        // The provider was sent the bridge's tools, its own choice in later rounds, and the history in place of its id.
        for (String key : List.of("tools", "tool_choice", "previous_response_id")) {
            response.set(key, request.hasNonNull(key) ? request.get(key) : DEFAULTS.get(key));
        }
        if (request.path("tools").size() == own.path("tools").size()
                && own.path("tools").valueStream().allMatch(this::isClients)) {
            response.setAll(Json.without(own).retain("tools"));
        }
        response.set(
                "tools",
                Json.array()
                        .addAll(response.path("tools")
                                .valueStream()
                                .map(ResponseEnvelope::withoutCredentials)
                                .toList()));
        return response.set("output", output);
    }

    private boolean isClients(JsonNode tool) {
        return request.path("tools")
                .valueStream()
                .anyMatch(sent -> sent.path("type").equals(tool.path("type"))
                        && sent.path("name").equals(tool.path("name")));
    }

    /** A response is stored, and logged by clients. */
    private static JsonNode withoutCredentials(JsonNode tool) {
        return HostedMcp.isServer(tool) && (tool.hasNonNull("authorization") || tool.hasNonNull("headers"))
                ? Json.without(tool, "authorization").putNull("headers")
                : tool;
    }

    static ObjectNode usage(Usage usage) {
        ObjectNode json = Json.object().put("input_tokens", usage.input());
        json.putObject("input_tokens_details")
                .put("cached_tokens", usage.cachedInput())
                .put("cache_write_tokens", usage.cacheWrite());
        json.put("output_tokens", usage.output())
                .putObject("output_tokens_details")
                .put("reasoning_tokens", usage.reasoning());
        return json.put("total_tokens", usage.total());
    }
}

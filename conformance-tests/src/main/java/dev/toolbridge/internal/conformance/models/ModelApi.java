package dev.toolbridge.internal.conformance.models;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import java.net.URI;
import java.util.List;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * One model API, written apart from the bridge's adapters so as not to share their faults. Checks write their requests and
 * read their answers in the terms of Chat Completions, so that one check serves every API. Nothing is repaired on the way.
 */
public interface ModelApi {

    /** What a tool said to the call with this id and name. */
    record Result(String id, String name, String text) {}

    /** As a provider's {@code type} in the config. */
    String name();

    /** The route, under a base URL that ends in the version. */
    String path(String model, boolean streamed);

    /** Those without which the API refuses a request. */
    default Map<String, String> headers() {
        return Map.of();
    }

    /** The request field that holds the conversation. */
    String historyField();

    /**
     * Translates {@code model}, {@code stream}, {@code tools}, {@code tool_choice}, {@code parallel_tool_calls} and the
     * user's text in {@code messages}.
     */
    ObjectNode request(ObjectNode chat);

    /** The entries of a history that give these results. */
    List<JsonNode> results(List<Result> results);

    /** The body that a stream's events add up to, as the API's SDKs add them up. */
    JsonNode addUp(List<JsonNode> events);

    /** Throws {@link Failed} unless a stream's events come in the order that the API's SDKs need. */
    void checkOrder(List<JsonNode> events);

    /** The answer in {@code body} as a choice of Chat Completions. Throws {@link Failed} if there is none. */
    JsonNode choice(JsonNode body);

    /** The entries that send the answer in {@code body} back as it came. */
    List<JsonNode> turn(JsonNode body);

    /** Sends {@code request}, which is in this API's terms. */
    default Reply post(Http http, URI url, JsonNode request) {
        return http.send("POST", url, headers(), Json.text(request), event -> false);
    }
}

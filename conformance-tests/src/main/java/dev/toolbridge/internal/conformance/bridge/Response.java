package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.core.json.Json;
import tools.jackson.databind.JsonNode;

/** What a stand-in answers over HTTP. */
record Response(int status, String type, String body) {
    static Response json(int status, JsonNode body) {
        return new Response(status, "application/json", Json.text(body));
    }

    static Response text(int status, String body) {
        return new Response(status, "text/plain; charset=utf-8", body);
    }
}

package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.store.StoredJson;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A task at one moment, as the store keeps it and as each era shows it.
 *
 * @param payload what its status brings: {@code inputRequests}, a {@code result} or an {@code error}
 */
record TaskState(
        String id,
        String status,
        @Nullable String message,
        Instant createdAt,
        Instant updatedAt,
        Duration timeToLive,
        ObjectNode payload) {
    static final String WORKING = "working";
    static final String INPUT_REQUIRED = "input_required";
    static final String COMPLETED = "completed";
    static final String FAILED = "failed";
    static final String CANCELLED = "cancelled";

    static final Duration POLL_INTERVAL = Duration.ofMillis(500);

    boolean hasEnded() {
        return !status.equals(WORKING) && !status.equals(INPUT_REQUIRED);
    }

    /** The form of the stateless era's extension, which is also the stored one. */
    ObjectNode toJson() {
        return summary("ttlMs", "pollIntervalMs").setAll(payload);
    }

    /** Null if {@code json} is no task. */
    static @Nullable TaskState fromJson(JsonNode json) {
        String id = Json.string(json, "taskId");
        String status = Json.string(json, "status");
        Instant createdAt = StoredJson.instant(json, "createdAt");
        Instant updatedAt = StoredJson.instant(json, "lastUpdatedAt");
        if (id == null || status == null || createdAt == null || updatedAt == null) {
            return null;
        }
        return new TaskState(
                id,
                status,
                Json.string(json, "statusMessage"),
                createdAt,
                updatedAt,
                Duration.ofMillis(json.path("ttlMs").asLong(0)),
                Json.without(json).retain("inputRequests", "result", "error"));
    }

    /** The form of 2025-11-25, where the result is fetched apart, and one that reports an error fails its task. */
    ObjectNode toSessionJson() {
        ObjectNode json = summary("ttl", "pollInterval");
        return payload.path("result").path("isError").booleanValue(false) ? json.put("status", FAILED) : json;
    }

    private ObjectNode summary(String ttlKey, String pollKey) {
        ObjectNode json = Json.object()
                .put("taskId", id)
                .put("status", status)
                .put("createdAt", createdAt.toString())
                .put("lastUpdatedAt", updatedAt.toString())
                .put(ttlKey, timeToLive.toMillis())
                .put(pollKey, POLL_INTERVAL.toMillis());
        return message == null ? json : json.put("statusMessage", message);
    }
}

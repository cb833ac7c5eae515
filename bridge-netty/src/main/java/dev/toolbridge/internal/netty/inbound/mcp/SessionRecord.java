package dev.toolbridge.internal.netty.inbound.mcp;

import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.server.SessionSettings;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.LogLevel;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Glob;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A Streamable HTTP session as the store has it.
 *
 * @param credential the principal's {@link Principal#credentialTag tag}; empty in a record from before there was one
 * @param scope its grants are not stored: each request brings its own
 * @param listener the replica that had the host's latest GET; empty if there was none
 * @param serial counts the changes, so that a late notice cannot undo a newer one
 */
record SessionRecord(
        String principal, String credential, Scope scope, SessionSettings settings, String listener, long serial) {
    static final int FORMAT_VERSION = 1;

    /** Takes the place of a deleted session's record, so that a replica which missed the end does not store it again. */
    static byte[] tombstone() {
        return Json.bytes(Json.object().put("version", FORMAT_VERSION).put("ended", true));
    }

    static boolean isTombstone(JsonNode json) {
        return json.has("ended");
    }

    /** Null for a tombstone, and for whatever else this release cannot serve. */
    static @Nullable SessionRecord fromJson(JsonNode json, Grants grants) {
        String principal = Json.string(json, "principal");
        Revision revision = Revision.of(Json.string(json, "revision"));
        LogLevel logLevel = LogLevel.named(Json.string(json, "logLevel"));
        if (principal == null || revision == null || logLevel == null) {
            return null;
        }
        return new SessionRecord(
                principal,
                json.path("credential").asString(""),
                readScope(json, grants),
                new SessionSettings(
                        revision,
                        Json.objectAt(json, "capabilities"),
                        logLevel,
                        strings(json.path("resources")).collect(Collectors.toSet())),
                json.path("listener").asString(""),
                json.path("serial").asLong(0));
    }

    static Scope readScope(JsonNode json, Grants grants) {
        List<List<Glob>> filters = json.path("filters")
                .valueStream()
                .map(filter -> strings(filter).map(Glob::new).toList())
                .toList();
        return new Scope(
                Json.string(json, "source"),
                grants,
                filters,
                json.path("toolSearch").asBoolean(false),
                null);
    }

    static ObjectNode writeScope(Scope scope) {
        ObjectNode json = Json.object().put("source", scope.source()).put("toolSearch", scope.searched());
        ArrayNode filters = json.putArray("filters");
        scope.filters().forEach(filter -> filter.stream().map(Glob::pattern).forEach(filters.addArray()::add));
        return json;
    }

    /** What ties a session to its key as that is now. A token's grants vary from request to request, so they are left out. */
    static String credentialOf(Principal principal, String sessionId) {
        return principal.credentialTag(
                principal.secretDigest().isEmpty()
                        ? sessionId
                        : sessionId + Json.text(principal.grants().toJson()));
    }

    /** False once the key has another secret or other grants. */
    boolean isOfCurrentKey(Principal caller, String sessionId) {
        return credential.isEmpty() || credential.equals(credentialOf(caller, sessionId));
    }

    private static Stream<String> strings(JsonNode list) {
        return list.valueStream().map(element -> element.asString(""));
    }

    ObjectNode toJson() {
        ObjectNode json = writeScope(scope)
                .put("version", FORMAT_VERSION)
                .put("serial", serial)
                .put("principal", principal)
                .put("credential", credential)
                .put("revision", settings.revision().date())
                .put("logLevel", settings.logLevel().label())
                .put("listener", listener)
                .set("capabilities", settings.abilities());
        settings.resources().forEach(json.putArray("resources")::add);
        return json;
    }

    SessionRecord with(SessionSettings newSettings, String newListener) {
        return new SessionRecord(principal, credential, scope, newSettings, newListener, serial);
    }

    SessionRecord next() {
        return new SessionRecord(principal, credential, scope, settings, listener, serial + 1);
    }

    /** This record, with the changes that lead from {@code base} to {@code changed}. */
    SessionRecord withChanges(SessionRecord base, SessionRecord changed) {
        Set<String> resources = new HashSet<>(settings.resources());
        Set<String> before = base.settings.resources();
        Set<String> after = changed.settings.resources();
        resources.removeIf(uri -> before.contains(uri) && !after.contains(uri));
        after.stream().filter(uri -> !before.contains(uri)).forEach(resources::add);
        return with(
                new SessionSettings(
                        pick(base, changed, record -> record.settings.revision()),
                        pick(base, changed, record -> record.settings.abilities()),
                        pick(base, changed, record -> record.settings.logLevel()),
                        resources),
                pick(base, changed, SessionRecord::listener));
    }

    private <T> T pick(SessionRecord base, SessionRecord changed, Function<SessionRecord, T> part) {
        return part.apply(part.apply(base).equals(part.apply(changed)) ? this : changed);
    }
}

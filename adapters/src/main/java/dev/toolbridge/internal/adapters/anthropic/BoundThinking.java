package dev.toolbridge.internal.adapters.anthropic;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Digests;
import java.security.MessageDigest;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * Newer models refuse a block of thinking unless the system prompt, the tools and every block before it are as they
 * were when it was written. A client cannot see hidden thinking, so could never take it out. Each block is therefore
 * kept with a digest of all that, and goes back only behind the same.
 */
final class BoundThinking {
    private final Fitting request;
    private final MessageDigest digest = Digests.newSha256();

    /** The digests at the blocks of the current message, at any of which its reply may have begun. */
    private final Set<String> starts = new HashSet<>();

    private @Nullable String whole;

    private BoundThinking(Fitting request) {
        this.request = request;
    }

    /** Leaves out the thinking that would be refused, and gives the digest for that of the reply, if one is needed. */
    static @Nullable Supplier<String> fit(Fitting request, boolean asksForThinking) {
        Abilities abilities = request.abilities();
        boolean mayHide = (request.isTranslated() && request.body().has("tools"))
                || request.addsTools()
                || !request.prefixes().isEmpty();
        if (abilities.is(Ability.THINKING_REPLAY, "all")
                || (abilities.is(Ability.THINKING_REPLAY, "unchanged") && !mayHide)) {
            return null;
        }
        BoundThinking thinking = new BoundThinking(request);
        // The digest reads the whole request, so where no thinking is expected it waits until there is some.
        if (asksForThinking || holdsThinking(request.body().get("messages"))) {
            thinking.ofRequest();
        }
        return thinking::ofRequest;
    }

    private static boolean holdsThinking(JsonNode messages) {
        for (JsonNode message : messages) {
            for (JsonNode block : message.path("content")) {
                if (isThinking(block)) {
                    return true;
                }
            }
        }
        return false;
    }

    private static boolean isThinking(JsonNode block) {
        return Wire.text(block, "type").endsWith("thinking");
    }

    private String ofRequest() {
        if (whole == null) {
            Wire.oneOrMany(request.body().get("system")).forEach(block -> add("system", block));
            request.body().get("tools").forEach(tool -> add("tool", tool));
            if (request.body().replaceEach("messages", this::kept)) {
                request.notes()
                        .add(
                                "Left out earlier thinking: it is bound to a system prompt, tools or messages that have since changed");
            }
            whole = soFar();
        }
        return whole;
    }

    private @Nullable JsonNode kept(JsonNode message) {
        String role = Wire.text(message, "role");
        starts.clear();
        if (!message.path("content").isArray()) {
            add(role, message.path("content"));
            return message;
        }
        JsonNode kept = OutgoingBody.mappedAt(message, "content", block -> {
            if (role.equals("assistant")) {
                starts.add(soFar());
            }
            if (isThinking(block) && !goesBack(block)) {
                return null;
            }
            add(role, block);
            return block;
        });
        return kept.get("content").isEmpty() && !message.get("content").isEmpty() ? null : kept;
    }

    private boolean goesBack(JsonNode block) {
        String prefix = request.prefixes().get(Wire.signature(block));
        Abilities abilities = request.abilities();
        return prefix == null
                ? abilities.is(Ability.THINKING_REPLAY, "unchanged")
                : starts.contains(prefix) && !abilities.is(Ability.THINKING_REPLAY, "none");
    }

    /** Neither cache markers nor the order of keys count, and plain text is a block of text. */
    private void add(String role, JsonNode block) {
        digest.update(role.getBytes(UTF_8));
        digest.update(request.blockDigests()
                .get(
                        block,
                        same -> Digests.sha256(Json.bytes(
                                block.isString()
                                        ? Json.object().set("text", block).put("type", "text")
                                        : role.equals("tool")
                                                ? CacheMarkers.unmarked(block)
                                                : Json.inKeyOrder(CacheMarkers.unmarked(block))))));
    }

    private String soFar() {
        try {
            return HexFormat.of().formatHex(((MessageDigest) digest.clone()).digest());
        } catch (CloneNotSupportedException e) {
            throw new IllegalStateException(e);
        }
    }
}

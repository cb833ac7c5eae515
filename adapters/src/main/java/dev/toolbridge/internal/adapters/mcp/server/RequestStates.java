package dev.toolbridge.internal.adapters.mcp.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.text.Secrets;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.InstantSource;
import java.util.Base64;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Seals what the bridge needs to continue a call into a {@code requestState}, and opens it again.
 *
 * <p>A state is {@code payload.signature}. The signature also covers who made which call, so a state is useless to
 * another caller or on another call without saying anything about either.
 */
final class RequestStates {
    private static final int FORMAT_VERSION = 1;
    private static final String ALGORITHM = "HmacSHA256";

    private final InstantSource clock;
    private byte @Nullable [] key;
    private @Nullable Mac signer;

    RequestStates(InstantSource clock) {
        this.clock = clock;
    }

    /** Replaces the key that this process would make for itself. States sealed before cannot be opened any more. */
    void useKey(byte[] shared) {
        key = shared;
        signer = null;
    }

    String seal(ObjectNode contents, RequestOrigin origin, RpcMessage.Request request) {
        ObjectNode payload = Json.copy(contents)
                .put("version", FORMAT_VERSION)
                .put("expires", clock.millis() + Question.TIME_TO_ANSWER.toMillis());
        String encoded = encode(Json.bytes(payload));
        return encoded + "." + sign(encoded, origin, request);
    }

    /** Throws {@link RpcError} for a state that was changed, has expired, or is from another caller or call. */
    JsonNode open(JsonNode state, RequestOrigin origin, RpcMessage.Request request) {
        String text = state.asString("");
        String encoded = text.substring(0, Math.max(0, text.indexOf('.')));
        String expected = encoded + "." + sign(encoded, origin, request);
        if (!MessageDigest.isEqual(expected.getBytes(UTF_8), text.getBytes(UTF_8))) {
            throw RpcError.invalidParams("The requestState is not one that was issued to this caller for this request, "
                    + "or it is from before a restart or from a replica that shares no store with this one");
        }
        JsonNode payload = JsonReader.DEFAULT.read(Base64.getUrlDecoder().decode(encoded));
        if (payload.path("version").asInt(0) != FORMAT_VERSION
                || clock.millis() > payload.path("expires").longValue(0)) {
            throw expired();
        }
        return payload;
    }

    static RpcError expired() {
        return RpcError.invalidParams(
                "The requestState has expired or was already used; make the request again without it");
    }

    private String sign(String encodedPayload, RequestOrigin origin, RpcMessage.Request request) {
        ObjectNode params = request.params();
        ArrayNode signed = Json.array()
                .add(encodedPayload)
                .add(origin.principal().id())
                .add(origin.identity())
                .add(origin.scope().source())
                .add(request.method())
                .add(params.path("name"))
                .add(params.path("uri"))
                .add(Json.inKeyOrder(Json.objectAt(params, "arguments")));
        return encode(signer().doFinal(Json.bytes(signed)));
    }

    /** Made on first use, since loading the JDK's cryptography would slow every start. */
    private Mac signer() {
        if (signer == null) {
            try {
                signer = Mac.getInstance(ALGORITHM);
                signer.init(new SecretKeySpec(key == null ? Secrets.randomBytes(32) : key, ALGORITHM));
            } catch (GeneralSecurityException e) {
                throw new IllegalStateException("Every JDK has " + ALGORITHM, e);
            }
        }
        return signer;
    }

    private static String encode(byte[] bytes) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }
}

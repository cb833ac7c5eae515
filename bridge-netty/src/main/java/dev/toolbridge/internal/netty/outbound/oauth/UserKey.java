package dev.toolbridge.internal.netty.outbound.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Secrets;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/** Names and encrypts what is stored for one user at one server. The store never holds what it is derived from. */
final class UserKey {
    private static final String HMAC = "HmacSHA256";
    private static final int NONCE_BYTES = 12;
    private static final int TAG_BITS = 128;

    private final byte[] root;

    /** {@code owner} is all that tells one login from another; a change in any part gives another key. */
    UserKey(String masterKey, List<String> owner) {
        ArrayNode parts = Json.array();
        owner.forEach(parts::add);
        this.root = hmac(Digests.sha256(masterKey.getBytes(UTF_8)), Json.text(parts));
    }

    /** Says nothing of the user or the server. */
    String name() {
        return HexFormat.of().formatHex(hmac(root, "name"));
    }

    /** AES-256-GCM, bound to the store's {@code entry}, so that a value cannot be moved to another. */
    String encrypt(JsonNode value, String entry) {
        byte[] nonce = Secrets.randomBytes(NONCE_BYTES);
        try {
            byte[] encrypted = cipher(Cipher.ENCRYPT_MODE, nonce, entry).doFinal(Json.bytes(value));
            return Base64.getEncoder()
                    .encodeToString(ByteBuffer.allocate(NONCE_BYTES + encrypted.length)
                            .put(nonce)
                            .put(encrypted)
                            .array());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has AES-GCM", e);
        }
    }

    /** Empty if the text was changed, or made with another key or for another entry. */
    Optional<JsonNode> decrypt(String text, String entry) {
        try {
            byte[] bytes = Base64.getDecoder().decode(text);
            return bytes.length < NONCE_BYTES + TAG_BITS / Byte.SIZE
                    ? Optional.empty()
                    : Optional.of(Json.parse(new String(
                            cipher(Cipher.DECRYPT_MODE, Arrays.copyOf(bytes, NONCE_BYTES), entry)
                                    .doFinal(bytes, NONCE_BYTES, bytes.length - NONCE_BYTES),
                            UTF_8)));
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            return Optional.empty();
        }
    }

    private Cipher cipher(int mode, byte[] nonce, String entry) throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
        cipher.init(mode, new SecretKeySpec(hmac(root, "encryption"), "AES"), new GCMParameterSpec(TAG_BITS, nonce));
        cipher.updateAAD(entry.getBytes(UTF_8));
        return cipher;
    }

    private static byte[] hmac(byte[] key, String text) {
        try {
            Mac mac = Mac.getInstance(HMAC);
            mac.init(new SecretKeySpec(key, HMAC));
            return mac.doFinal(text.getBytes(UTF_8));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has " + HMAC, e);
        }
    }
}

package dev.toolbridge.internal.core.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** Content digests, for names and tags that must be the same on every start and replica. */
public final class Digests {
    private static final int ETAG_LENGTH = 32;
    /** Making one costs more than digesting a short text does. */
    private static final ThreadLocal<MessageDigest> REUSED = ThreadLocal.withInitial(Digests::newSha256);

    private Digests() {}

    /** The value of an {@code ETag} header, quotes included. */
    public static String etag(byte[] body) {
        return '"' + sha256Hex(body).substring(0, ETAG_LENGTH) + '"';
    }

    public static String sha256Hex(byte[] content) {
        return HexFormat.of().formatHex(sha256(content));
    }

    public static String sha256Hex(String content) {
        return sha256Hex(content.getBytes(UTF_8));
    }

    public static byte[] sha256(byte[] content) {
        return REUSED.get().digest(content);
    }

    public static MessageDigest newSha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JDK has SHA-256", e);
        }
    }
}

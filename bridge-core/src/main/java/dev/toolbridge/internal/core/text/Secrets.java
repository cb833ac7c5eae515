package dev.toolbridge.internal.core.text;

import java.security.SecureRandom;
import java.util.HexFormat;

/** Identifiers that must not be guessable. */
public final class Secrets {
    private static final SecureRandom RANDOM = new SecureRandom();

    private Secrets() {}

    public static byte[] randomBytes(int count) {
        byte[] bytes = new byte[count];
        RANDOM.nextBytes(bytes);
        return bytes;
    }

    /** 128 random bits, safe in a URL or a header. */
    public static String randomId() {
        return HexFormat.of().formatHex(randomBytes(16));
    }
}

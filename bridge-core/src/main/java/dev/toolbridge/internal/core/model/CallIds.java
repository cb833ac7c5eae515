package dev.toolbridge.internal.core.model;

import java.util.Base64;
import java.util.concurrent.ThreadLocalRandom;

/** Mints tool call ids. Nine letters and digits is the one form that every provider accepts. */
public final class CallIds {
    private static final String ALPHABET = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    private static final int LENGTH = 9;

    private CallIds() {}

    /** An id that is as hard to guess as the first of {@code bytes}. */
    public static String from(byte[] bytes) {
        return Base64.getEncoder()
                .encodeToString(bytes)
                .substring(0, LENGTH)
                .replace('+', 'a')
                .replace('/', 'b');
    }

    public static String mint() {
        char[] id = new char[LENGTH];
        for (int i = 0; i < LENGTH; i++) {
            id[i] = ALPHABET.charAt(ThreadLocalRandom.current().nextInt(ALPHABET.length()));
        }
        return new String(id);
    }
}

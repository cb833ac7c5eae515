package dev.toolbridge.internal.netty.outbound.oauth;

import java.time.Instant;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a token endpoint gave. */
record TokenResponse(
        String access, @Nullable String refresh, @Nullable Instant expiresAt) {
    private static final Pattern FITS_HEADER = Pattern.compile("[!-~]+");

    static boolean fitsHeader(String token) {
        return FITS_HEADER.matcher(token).matches();
    }

    TokenResponse withRefresh(@Nullable String other) {
        return new TokenResponse(access, other, expiresAt);
    }

    @Override
    public String toString() {
        return "Tokens[expiresAt=" + expiresAt + "]";
    }
}

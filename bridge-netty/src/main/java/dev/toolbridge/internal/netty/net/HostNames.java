package dev.toolbridge.internal.netty.net;

import java.util.regex.Pattern;

/** What a host's name tells without a lookup. */
public final class HostNames {
    private static final Pattern LOOPBACK = Pattern.compile("localhost\\.?|127(\\.\\d{1,3}){3}|\\[::1]");

    private HostNames() {}

    /** {@code host} is in lower case, and as in a URL. */
    public static boolean isLoopback(String host) {
        return LOOPBACK.matcher(host).matches();
    }
}

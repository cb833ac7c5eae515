package dev.toolbridge.internal.netty.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Secrets;
import java.net.URLEncoder;

/**
 * The address at which a user starts a login. It is no credential: whoever opens it must still prove who they are, and
 * can only sign in for themselves. Its tag lets the page turn away anyone for whom it was not made.
 */
public final class LoginLink {
    public static final String TAG = "for";

    private LoginLink() {}

    public static String of(String baseUrl, String name, User user) {
        return baseUrl + LoginService.LOGIN_PATH
                + URLEncoder.encode(name, UTF_8).replace("+", "%20") + "?" + TAG + "="
                + tag(Secrets.randomId(), name, user);
    }

    public static boolean isFor(String tag, String name, User user) {
        return tag.equals(tag(tag.substring(0, tag.length() / 2), name, user));
    }

    private static String tag(String salt, String name, User user) {
        return salt
                + Digests.sha256Hex(Json.bytes(Json.array().add(salt).add(name).add(user.id())))
                        .substring(0, 32);
    }
}

package dev.toolbridge.internal.netty.config;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.text.PercentEncoding;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A Redis URL, taken apart. Neither its text nor an error about it shows the password. */
public record RedisAddress(
        boolean tls,
        String host,
        int port,
        int database,
        @Nullable String user,
        @Nullable String password) {
    /** The credentials reach to the last at sign, so a password needs no escapes but for a percent sign. */
    private static final Pattern URL = Pattern.compile("(?i)redis(?<tls>s)?://(?:(?:(?<user>[^:]*):)?(?<password>.*)@)?"
            + "(?:\\[(?<ip6>[0-9a-f:.]+)]|(?<host>[\\w.-]+))(?::(?<port>\\d{1,5}))?(?:/(?<database>\\d{1,5})?)?");

    static RedisAddress read(Setting setting) {
        Matcher url = URL.matcher(setting.text().strip());
        if (!url.matches()) {
            throw setting.invalid("must be a URL of the form redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE], "
                    + "or the same with rediss:// for TLS");
        }
        int port = Integer.parseInt(requireNonNullElse(url.group("port"), "6379"));
        if (port < 1 || port > 65_535) {
            throw setting.invalid("its port must be from 1 to 65535");
        }
        return new RedisAddress(
                url.group("tls") != null,
                requireNonNullElse(url.group("ip6"), url.group("host")),
                port,
                Integer.parseInt(requireNonNullElse(url.group("database"), "0")),
                decode(url.group("user"), setting),
                decode(url.group("password"), setting));
    }

    private static @Nullable String decode(@Nullable String text, Setting setting) {
        try {
            return text == null || text.isEmpty() ? null : PercentEncoding.decode(text);
        } catch (IllegalArgumentException e) {
            throw setting.invalid("its user or password has a stray percent sign; write it as %25");
        }
    }

    /** Another node of the same Cluster. */
    public RedisAddress at(String otherHost, int otherPort) {
        return new RedisAddress(tls, otherHost, otherPort, database, user, password);
    }

    @Override
    public String toString() {
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }
}

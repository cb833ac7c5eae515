package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.text.PercentEncoding;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.ipfilter.IpFilterRuleType;
import io.netty.handler.ipfilter.IpSubnetFilterRule;
import io.netty.handler.proxy.HttpProxyHandler;
import io.netty.handler.proxy.ProxyHandler;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URL;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The proxy that the environment names for connections with TLS. It is given a tunnel to open, and sees no request. */
record HttpsProxy(HttpOrigin site, @Nullable String authorization) {
    private static final Pattern URL = Pattern.compile("(?:http://)?(?:(.*)@)?([^/@]+)/?", Pattern.CASE_INSENSITIVE);
    private static final Pattern RANGE = Pattern.compile("([^/]+)/(\\d{1,3})");

    /**
     * The proxy for {@code target}, or null to connect to it directly.
     *
     * @throws IllegalArgumentException if the variable is malformed; the message leaves out its value, a password perhaps
     */
    static @Nullable HttpsProxy to(HttpOrigin target, Map<String, String> environment) {
        String url = variable(environment, "https_proxy");
        if (url.isEmpty() || !target.secure() || target.isLoopback()) {
            return null;
        }
        boolean exempt = Stream.of(variable(environment, "no_proxy")
                        .toLowerCase(Locale.ROOT)
                        .split("[,\\s]+", -1))
                .anyMatch(entry -> !entry.isEmpty() && covers(entry, target));
        return exempt ? null : parse(url);
    }

    private static String variable(Map<String, String> environment, String name) {
        String value = environment.getOrDefault(name, "").strip();
        return value.isEmpty()
                ? environment.getOrDefault(name.toUpperCase(Locale.ROOT), "").strip()
                : value;
    }

    private static HttpsProxy parse(String url) {
        String advice = "HTTPS_PROXY must be of the form http://[USER:PASSWORD@]HOST[:PORT]";
        Matcher parts = URL.matcher(url);
        if (!parts.matches() || (parts.group(1) != null && parts.group(1).contains("://"))) {
            throw new IllegalArgumentException(advice);
        }
        try {
            return new HttpsProxy(
                    HttpOrigin.of(URI.create("http://" + parts.group(2))),
                    parts.group(1) == null ? null : basic(parts.group(1)));
        } catch (IllegalArgumentException malformed) {
            throw new IllegalArgumentException(advice);
        }
    }

    private static String basic(String userInfo) {
        String credentials = PercentEncoding.decode(userInfo) + (userInfo.contains(":") ? "" : ":");
        return BasicAuth.header(credentials);
    }

    /** An entry of {@code NO_PROXY} is {@code *}, a range of addresses, or a host with its subdomains and perhaps a port. */
    private static boolean covers(String entry, HttpOrigin target) {
        Matcher range = RANGE.matcher(entry);
        if (range.matches()) {
            InetAddress start = NetUtil.createInetAddressFromIpAddressString(range.group(1));
            InetAddress address = NetUtil.createInetAddressFromIpAddressString(target.bareHost());
            int bits = Integer.parseInt(range.group(2));
            return start != null
                    && address != null
                    && start.getAddress().length == address.getAddress().length
                    && bits <= Byte.SIZE * start.getAddress().length
                    && new IpSubnetFilterRule(start, bits, IpFilterRuleType.ACCEPT)
                            .matches(new InetSocketAddress(address, 0));
        }
        String suffix = "." + entry.replaceFirst("^\\*?\\.", "");
        return entry.equals("*")
                || Stream.of(target.bareHost(), target.host(), target.host() + ":" + target.port())
                        .anyMatch(name -> ("." + name).endsWith(suffix));
    }

    /** Makes a channel that connects to its target do so through this proxy, which was found at {@code address}. */
    ProxyHandler tunnel(InetAddress address) {
        HttpHeaders headers = new DefaultHttpHeaders();
        if (authorization != null) {
            headers.set(HttpHeaderNames.PROXY_AUTHORIZATION, authorization);
        }
        return new HttpProxyHandler(new InetSocketAddress(address, site.port()), headers);
    }

    @Override
    public String toString() {
        return site.authority();
    }
}

package dev.toolbridge.internal.conformance.cli;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.core.text.Excerpt;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How the target is reached. */
final class ConnectionOptions {
    private static final Pattern VARIABLE = Pattern.compile("\\$\\{(\\w+)}");
    private static final int MAX_PORT = 65_535;

    @Option(
            names = "--header",
            paramLabel = "'NAME: VALUE'",
            description = "Sent with every request. $${VAR} reads the environment.")
    List<String> headers = new ArrayList<>();

    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            description = "For each answer (default: 30s; 2m for a provider).")
    @Nullable
    String timeout;

    Duration timeout(Duration fallback) {
        return timeout == null ? fallback : duration("--timeout", timeout);
    }

    Http http(Duration timeout, Transcript transcript) {
        Map<String, String> parsed = new HashMap<>();
        for (String header : headers) {
            String[] parts = header.split(":", 2);
            if (parts.length < 2) {
                throw new CannotRun("--header needs a name, a colon and a value");
            }
            String name = parts[0].strip();
            String value = VARIABLE.matcher(parts[1])
                    .replaceAll(use -> Matcher.quoteReplacement(variable(use.group(1))))
                    .strip();
            try {
                HttpRequest.newBuilder().header(name, value);
            } catch (IllegalArgumentException e) {
                throw new CannotRun(
                        "--header " + Excerpt.of(name) + " cannot be sent: its name or value is not allowed");
            }
            // A server that quotes a token leaves out the scheme before it.
            transcript.hide(value.substring(value.lastIndexOf(' ') + 1));
            parsed.put(name, value);
        }
        return new Http(parsed, timeout, transcript);
    }

    static URI url(String text, Transcript transcript) {
        return url(text, List.of("http", "https"), transcript);
    }

    static URI url(String text, List<String> schemes, Transcript transcript) {
        URI url;
        try {
            url = new URI(text.strip());
        } catch (URISyntaxException e) {
            throw new CannotRun("--url is not a URL: " + e.getReason());
        }
        if (schemes.stream().noneMatch(scheme -> scheme.equalsIgnoreCase(url.getScheme()))
                || url.getHost() == null
                || url.getPort() > MAX_PORT) {
            throw new CannotRun(
                    "--url must be " + String.join(":// or ", schemes) + ":// and a host, as in http://127.0.0.1:8750");
        }
        if (url.getRawUserInfo() != null) {
            throw new CannotRun("--url cannot hold a password; use --header 'Authorization: ...'");
        }
        for (String parameter : requireNonNullElse(url.getRawQuery(), "").split("&", -1)) {
            transcript.hide(parameter.substring(parameter.indexOf('=') + 1));
        }
        return url;
    }

    static Duration duration(String option, String text) {
        Duration duration = Durations.parse(text);
        if (duration == null || duration.toMillis() <= 0 || duration.toDays() > 0) {
            throw new CannotRun(option + " must be a duration under a day, such as 500ms, 30s or 5m");
        }
        return duration;
    }

    private static String variable(String name) {
        String value = System.getenv(name);
        if (value == null) {
            throw new CannotRun("--header reads " + name + ", which is not set");
        }
        return value;
    }
}

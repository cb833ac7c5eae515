package dev.toolbridge.internal.netty.observe;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.text.PercentEncoding;
import dev.toolbridge.internal.netty.config.TelemetryConfig;
import dev.toolbridge.internal.netty.net.Product;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Where spans go, by the config and then by OpenTelemetry's environment variables.
 *
 * @param url the collector's route for traces
 * @param resource the attributes of the process, {@code service.name} among them
 * @param sampleRatio the share of traces that is kept, of those that start here
 */
record TraceExport(URI url, Map<String, String> headers, Map<String, String> resource, double sampleRatio) {
    private static final Logger log = LoggerFactory.getLogger(TraceExport.class);
    private static final String TRACES_PATH = "/v1/traces";
    private static final String DEFAULT_ENDPOINT = "http://localhost:4318";
    private static final TelemetryConfig.Tracing UNSAID = new TelemetryConfig.Tracing(true, null, null, Map.of(), null);

    /** Null if tracing is off. Variables are often set for a whole cluster, so a bad one turns it off and stops nothing. */
    static @Nullable TraceExport of(TelemetryConfig.@Nullable Tracing config, Map<String, String> environment) {
        OtelVariables otel = new OtelVariables(environment);
        boolean wanted = config == null ? !otel.exporter("ENDPOINT").isEmpty() && otel.namesOtlp() : config.enabled();
        if (!wanted || otel.get("SDK_DISABLED").equalsIgnoreCase("true")) {
            return null;
        }
        try {
            return merged(requireNonNullElse(config, UNSAID), otel);
        } catch (IllegalArgumentException e) {
            log.warn("Tracing is off: {}", e.getMessage());
            return null;
        }
    }

    private static TraceExport merged(TelemetryConfig.Tracing config, OtelVariables otel) {
        URI endpoint = config.endpoint();
        // The variables' headers are credentials for the variables' collector, and go to no other.
        Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        if (endpoint == null || otel.exporter("ENDPOINT").isEmpty()) {
            headers.putAll(pairs(otel.exporter("HEADERS"), "OTEL_EXPORTER_OTLP_HEADERS"));
        }
        headers.putAll(config.headers());
        Map<String, String> resource =
                new HashMap<>(Map.of("service.name", Product.NAME, "service.version", Product.VERSION));
        resource.putAll(pairs(otel.get("RESOURCE_ATTRIBUTES"), "OTEL_RESOURCE_ATTRIBUTES"));
        String name = requireNonNullElse(config.serviceName(), otel.get("SERVICE_NAME"));
        if (!name.isEmpty()) {
            resource.put("service.name", name);
        }
        return new TraceExport(
                endpoint == null ? otel.url() : tracesRoute(endpoint),
                headers,
                resource,
                config.sampleRatio() == null ? otel.sampleRatio() : config.sampleRatio());
    }

    private static URI tracesRoute(URI base) {
        String path = base.getRawPath().replaceFirst("/+$", "");
        return URI.create(base.getScheme() + "://" + base.getRawAuthority()
                + (path.endsWith(TRACES_PATH) ? path : path + TRACES_PATH)
                + (base.getRawQuery() == null ? "" : "?" + base.getRawQuery()));
    }

    /** A list such as {@code a=1,b=two%20words}. It may hold secrets, so no error quotes it. */
    private static Map<String, String> pairs(String list, String variable) {
        Map<String, String> pairs = new HashMap<>();
        for (String pair : list.split(",", -1)) {
            if (pair.isBlank()) {
                continue;
            }
            int equals = pair.indexOf('=');
            if (equals < 1 || pair.matches("(?s).*%(?!\\p{XDigit}{2}).*")) {
                throw new IllegalArgumentException(variable + " must be a list such as a=1,b=two%20words");
            }
            pairs.put(
                    pair.substring(0, equals).strip(),
                    PercentEncoding.decode(pair.substring(equals + 1).strip()));
        }
        return pairs;
    }

    /** The {@code OTEL_} variables. One that is not set reads as empty. */
    private record OtelVariables(Map<String, String> environment) {
        String get(String name) {
            return environment.getOrDefault("OTEL_" + name, "").strip();
        }

        /** The exporter's setting for traces, or else the one for every signal. */
        String exporter(String name) {
            String forTraces = get("EXPORTER_OTLP_TRACES_" + name);
            return forTraces.isEmpty() ? get("EXPORTER_OTLP_" + name) : forTraces;
        }

        boolean namesOtlp() {
            return get("TRACES_EXPORTER").isEmpty() || get("TRACES_EXPORTER").contains("otlp");
        }

        URI url() {
            if (exporter("PROTOCOL").equals("grpc")) {
                throw new IllegalArgumentException(
                        "OTEL_EXPORTER_OTLP_PROTOCOL is grpc, and Toolbridge sends http/protobuf; set tracing.endpoint to the collector's HTTP port");
            }
            String given = exporter("ENDPOINT");
            try {
                URI url = new URI(given.isEmpty() ? DEFAULT_ENDPOINT : given);
                if (url.getHost() == null || !("http".equals(url.getScheme()) || "https".equals(url.getScheme()))) {
                    throw new URISyntaxException(given, "not HTTP");
                }
                return get("EXPORTER_OTLP_TRACES_ENDPOINT").isEmpty() ? tracesRoute(url) : url;
            } catch (URISyntaxException e) {
                throw new IllegalArgumentException(
                        "OTEL_EXPORTER_OTLP_ENDPOINT must be a URL such as " + DEFAULT_ENDPOINT, e);
            }
        }

        double sampleRatio() {
            String sampler = get("TRACES_SAMPLER");
            String ratio = get("TRACES_SAMPLER_ARG");
            if (!sampler.endsWith("traceidratio") || ratio.isEmpty()) {
                return sampler.endsWith("always_off") ? 0 : 1;
            }
            if (!ratio.matches("\\d*\\.?\\d+([eE]-?\\d+)?") || Double.parseDouble(ratio) > 1) {
                throw new IllegalArgumentException("OTEL_TRACES_SAMPLER_ARG must be a number from 0 to 1");
            }
            return Double.parseDouble(ratio);
        }
    }
}

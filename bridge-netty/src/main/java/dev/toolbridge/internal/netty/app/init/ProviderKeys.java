package dev.toolbridge.internal.netty.app.init;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.config.BridgeEntries;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.ConfigFile;
import dev.toolbridge.internal.netty.config.KnownProvider;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** The providers whose keys are in the environment. */
public final class ProviderKeys {
    /** With no user, no query and no part of its path that is long enough to be a token. */
    private static final Pattern PLAIN_URL = Pattern.compile("https?://[\\w.:\\[\\]-]+(/[\\w.-]{1,12})*/?");

    private static final Map<String, String> URL_VARIABLES =
            Map.of("openai", "OPENAI_BASE_URL", "anthropic", "ANTHROPIC_BASE_URL", "gemini", "GOOGLE_GEMINI_BASE_URL");

    /**
     * A provider that has a key.
     *
     * @param baseUrl as the config is to have it; null for the service's own
     * @param leftOut why it cannot be used, in words that hold no value
     */
    public record Found(
            KnownProvider service,
            String keyVariable,
            @Nullable String baseUrl,
            @Nullable String leftOut) {
        /** Globs for its models' names. What stands in for OpenAI may have any. */
        List<String> models() {
            return baseUrl != null && service.type().equals("openai") ? List.of() : service.models();
        }
    }

    private ProviderKeys() {}

    public static List<Found> search(Map<String, String> variables) {
        return KnownProvider.ALL.stream()
                .flatMap(service -> service.keyVariables().stream()
                        .filter(name -> !variables.getOrDefault(name, "").isBlank())
                        .limit(1)
                        .map(name -> found(service, name, variables)))
                .toList();
    }

    private static Found found(KnownProvider service, String keyVariable, Map<String, String> variables) {
        String urlVariable = URL_VARIABLES.getOrDefault(service.name(), "");
        String url = variables.getOrDefault(urlVariable, "").strip();
        if (BridgeEntries.hasDefaultAddress(url)) {
            return new Found(service, keyVariable, null, urlVariable + " points at the bridge");
        }
        String baseUrl = url.isEmpty() ? null : baseUrl(service, urlVariable, url);
        ObjectNode config = Json.object();
        config.putObject("providers")
                .putObject("it")
                .put("apiKey", "${" + keyVariable + "}")
                .put("baseUrl", baseUrl);
        try {
            ConfigFile.read("config", config, variables);
            return new Found(service, keyVariable, baseUrl, null);
        } catch (ConfigException e) {
            boolean ofUrl = String.valueOf(e.getMessage()).contains("it.baseUrl");
            return new Found(
                    service,
                    keyVariable,
                    null,
                    ofUrl
                            ? urlVariable + " is not an HTTP URL, or holds a password"
                            : keyVariable + " holds a character that no key has");
        }
    }

    /**
     * A plain URL is copied: the variable may be unset later, or be pointed at the bridge, and the key would follow it.
     * Anthropic's and Google's SDKs add the version themselves.
     */
    private static String baseUrl(KnownProvider service, String variable, String url) {
        String version = service.baseUrl().getPath();
        String bare = url.replaceFirst("/+$", "");
        String written = PLAIN_URL.matcher(url).matches() ? bare : "${" + variable + "}";
        if (service.type().equals("openai") || bare.endsWith(version) || url.contains("?")) {
            return written;
        }
        return written + (written.equals(bare) || url.equals(bare) ? version : version.substring(1));
    }
}

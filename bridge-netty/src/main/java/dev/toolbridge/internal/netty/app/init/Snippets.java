package dev.toolbridge.internal.netty.app.init;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.Documents;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

/** What to paste into each client, from the file that the console shows too. */
public final class Snippets {
    private static final String RESOURCE = "/dev/toolbridge/internal/netty/clients.json";
    private static final Pattern PLACEHOLDER = Pattern.compile("\\{\\{(url|command|config)}}");
    private static final List<Snippet> ALL = load();

    /** One client's. Each of its {@code lines} is text, or has a form for a bridge with keys and one for an open bridge. */
    public record Snippet(String id, String title, String note, JsonNode lines) {
        /** For the bridge at {@code url}, which a host may also start with {@code command} and {@code config}. */
        public List<String> fill(String url, String command, Path config, boolean keyed) {
            Map<String, String> values = Map.of(
                    "url", url.replace("'", "%27"), "command", inJson(command), "config", inJson(config.toString()));
            return lines.valueStream()
                    .map(line -> line.isObject() ? line.path(keyed ? "keyed" : "open") : line)
                    .filter(JsonNode::isString)
                    .map(line -> PLACEHOLDER
                            .matcher(line.stringValue())
                            .replaceAll(found -> Matcher.quoteReplacement(requireNonNull(values.get(found.group(1))))))
                    .toList();
        }
    }

    private Snippets() {}

    public static List<String> ids() {
        return ALL.stream().map(Snippet::id).toList();
    }

    /** Throws {@link ConfigException} for an unknown id. */
    public static Snippet named(String id) {
        return ALL.stream()
                .filter(snippet -> snippet.id().equalsIgnoreCase(id))
                .findFirst()
                .orElseThrow(() -> new ConfigException(
                        "There is no client \"" + Excerpt.of(id) + "\"; they are " + String.join(", ", ids())));
    }

    private static String inJson(String text) {
        String quoted = Json.text(StringNode.valueOf(text));
        return quoted.substring(1, quoted.length() - 1);
    }

    private static List<Snippet> load() {
        try (InputStream in = requireNonNull(Snippets.class.getResourceAsStream(RESOURCE))) {
            return Documents.parseJson(RESOURCE, in.readAllBytes())
                    .path("clients")
                    .valueStream()
                    .map(client -> new Snippet(
                            client.path("id").asString(),
                            client.path("title").asString(),
                            client.path("note").asString(),
                            client.path("lines")))
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

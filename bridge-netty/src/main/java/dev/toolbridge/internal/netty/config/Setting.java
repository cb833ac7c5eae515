package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Glob;
import dev.toolbridge.internal.core.text.NearMiss;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

/** One key of a config, present or not. Every reader checks its value and fails with the file, the key and the fix. */
final class Setting {
    private static final Logger log = LoggerFactory.getLogger(Setting.class);
    private static final Pattern HEADER_NAME = Pattern.compile("[!#$%&'*+.^_`|~0-9A-Za-z-]+");

    /** The config as a whole. Relative paths start from its {@code folder}.
     *
     * @param isHostsOwn whether its top level is a host's settings, whose keys may look like ours
     */
    record File(String name, String text, Path folder, Variables variables, boolean isHostsOwn) {
        File asHostsOwn() {
            return new File(name, text, folder, variables, true);
        }

        /** The text may hold secrets. */
        @Override
        public String toString() {
            return name;
        }
    }

    private final File file;
    private final String path;
    private final JsonNode value;

    /** The entries that the user wrote somewhere else. */
    private final Map<String, Setting> moved;

    Setting(File file, String path, JsonNode value) {
        this(file, path, value, Map.of());
    }

    private Setting(File file, String path, JsonNode value, Map<String, Setting> moved) {
        this.file = file;
        this.path = path;
        this.value = value;
        this.moved = moved;
    }

    File file() {
        return file;
    }

    Setting get(String key) {
        requireObjectIfPresent();
        return at(key);
    }

    /** As {@link #get}, under a key that is not ours and so may hold anything. */
    Setting at(String key) {
        Setting entry = moved.get(key);
        return entry != null ? entry : new Setting(file, path.isEmpty() ? key : path + "." + key, value.path(key));
    }

    /** This object with {@code entry} under {@code key}. Errors still name the path where the entry was written. */
    Setting with(String key, Setting entry) {
        requireObjectIfPresent();
        Map<String, Setting> all = new HashMap<>(moved);
        all.put(key, entry);
        return new Setting(file, path, Json.without(value).set(key, entry.value), all);
    }

    Setting without(String... keys) {
        requireObjectIfPresent();
        Map<String, Setting> rest = new HashMap<>(moved);
        List.of(keys).forEach(rest::remove);
        return new Setting(file, path, Json.without(value, keys), rest);
    }

    /** The same key with another value. */
    Setting holding(JsonNode other) {
        return new Setting(file, path, other);
    }

    /** This value with each string in it, however deep, changed. */
    Setting mapTexts(UnaryOperator<String> change) {
        if (value.isString()) {
            return holding(StringNode.valueOf(change.apply(value.stringValue())));
        }
        if (value.isArray()) {
            return holding(Json.array()
                    .addAll(elements().stream()
                            .map(each -> each.mapTexts(change).json())
                            .toList()));
        }
        Setting changed = this;
        for (String key : value.propertyNames()) {
            changed = changed.with(key, get(key).mapTexts(change));
        }
        return changed;
    }

    /** Any JSON value, with the variables in its strings filled in. */
    JsonNode withVariablesFilledIn() {
        return mapTexts(text -> holding(StringNode.valueOf(text)).text()).json();
    }

    Setting orElse(String fallback) {
        return isPresent() ? this : holding(StringNode.valueOf(fallback));
    }

    boolean isPresent() {
        return !value.isMissingNode() && !value.isNull();
    }

    JsonNode json() {
        return value;
    }

    ConfigException invalid(String problem) {
        String invisible = InvisibleCharacters.in(path.substring(path.lastIndexOf('.') + 1), file.text())
                .or(() -> InvisibleCharacters.in(value.stringValue(""), file.text()))
                .map(found -> (problem.endsWith("?") ? " Note that " : "; ") + found)
                .orElse("");
        return new ConfigException(file.name() + ": " + (path.isEmpty() ? "" : path + ": ") + problem + invisible);
    }

    private ConfigException expected(String what) {
        if (!isPresent()) {
            return invalid("is missing; give " + what);
        }
        String type = value.getNodeType().name().toLowerCase(Locale.ROOT);
        String found =
                value.isNumber() || value.isBoolean() ? Json.text(value) : (value.isString() ? "a " : "an ") + type;
        return invalid("must be " + what + ", not " + found);
    }

    private void requireObjectIfPresent() {
        if (isPresent() && !value.isObject()) {
            throw expected("an object");
        }
    }

    /** For an object that is ours alone: refuses any other key. */
    Setting only(String... keys) {
        for (String key : unknownKeys(keys)) {
            throw get(key).invalid("is not a setting; here they are " + String.join(", ", keys));
        }
        return this;
    }

    /** For an object that MCP hosts write too: ignores other keys, unless they look like a typo for one of ours. */
    Setting among(String... keys) {
        if (path.isEmpty() && file.isHostsOwn()) {
            return this;
        }
        unknownKeys(keys).forEach(key -> log.debug("{}: ignoring {}", file.name(), get(key).path));
        return this;
    }

    private List<String> unknownKeys(String... keys) {
        requireObjectIfPresent();
        List<String> known = List.of(keys);
        List<String> unknown = value.propertyNames().stream()
                .filter(key -> !known.contains(key))
                .toList();
        for (String key : unknown) {
            String meant = NearMiss.nearest(key, known, key.length() > 6 ? 2 : 1);
            if (meant != null) {
                throw get(key).invalid("is not a setting; did you mean \"" + meant + "\"?");
            }
        }
        return unknown;
    }

    Map<String, Setting> entries() {
        requireObjectIfPresent();
        Map<String, Setting> entries = new LinkedHashMap<>();
        value.propertyNames().forEach(key -> entries.put(key, get(key)));
        return entries;
    }

    List<Setting> elements() {
        if (isPresent() && !value.isArray()) {
            throw expected("a list");
        }
        return IntStream.range(0, value.size())
                .mapToObj(index -> new Setting(file, path + "[" + index + "]", value.get(index)))
                .toList();
    }

    /** Text with {@code ${VAR}} and {@code ${VAR:-default}} filled in. A number or a boolean counts as its spelling. */
    String text() {
        if (!isPresent() || !value.isValueNode()) {
            throw expected("a string");
        }
        try {
            return file.variables().expand(value.asString());
        } catch (IllegalArgumentException e) {
            throw invalid(String.valueOf(e.getMessage()));
        }
    }

    String text(String fallback) {
        return isPresent() ? text() : fallback;
    }

    List<String> texts() {
        return elements().stream().map(Setting::text).toList();
    }

    List<Glob> globs() {
        return texts().stream().map(Glob::new).toList();
    }

    /** Leaves out the entries that are null. */
    Map<String, String> textMap() {
        Map<String, String> texts = new LinkedHashMap<>();
        entries().forEach((key, entry) -> {
            if (entry.isPresent()) {
                texts.put(key, entry.text());
            }
        });
        return texts;
    }

    /** One of {@code choices}, ignoring case; the first of them if absent. */
    String choice(String... choices) {
        String given = text(choices[0]);
        return Arrays.stream(choices)
                .filter(given::equalsIgnoreCase)
                .findFirst()
                .orElseThrow(() -> invalid(
                        "must be one of " + String.join(", ", choices) + ", not \"" + Excerpt.of(given) + "\""));
    }

    boolean flag(boolean fallback) {
        return isPresent()
                ? Set.of("true", "yes", "on").contains(choice("true", "false", "yes", "no", "on", "off"))
                : fallback;
    }

    int number(int fallback, int min, int max) {
        if (!isPresent()) {
            return fallback;
        }
        String digits = value.isValueNode() ? text().strip().replaceFirst("\\.0+$", "") : "";
        if (!digits.matches("\\d{1,10}") || Long.parseLong(digits) < min || Long.parseLong(digits) > max) {
            throw expected("a whole number from " + min + " to " + max);
        }
        return Integer.parseInt(digits);
    }

    Duration duration(Duration fallback) {
        if (!isPresent()) {
            return fallback;
        }
        Duration parsed = value.isValueNode() ? Durations.parse(text()) : null;
        if (parsed == null || parsed.isZero()) {
            throw invalid("must be a duration above zero with a unit, such as 500ms, 30s or 5m, not "
                    + Excerpt.of(Json.text(value)));
        }
        return parsed;
    }

    /** A path, relative to the config's folder unless it is absolute or starts with {@code ~/}. */
    Path path() {
        return path(file.folder());
    }

    Path path(Path base) {
        String text = text();
        try {
            return text.startsWith("~/")
                    ? file.variables().home().resolve(text.substring(2)).normalize()
                    : base.resolve(text).normalize();
        } catch (InvalidPathException e) {
            throw invalid("is not a valid path: " + e.getReason());
        }
    }

    /** A PEM file of certificates to trust, or null if absent. */
    @Nullable
    Path certificates() {
        if (isPresent() && !Files.isReadable(path())) {
            throw invalid("cannot read " + path() + "; give a PEM file of certificates");
        }
        return isPresent() ? path() : null;
    }

    URI url() {
        try {
            URI url = new URI(text().strip());
            HttpOrigin.of(url);
            return url;
        } catch (URISyntaxException e) {
            throw invalid("is not a valid URL: " + e.getReason() + " at character " + (e.getIndex() + 1));
        } catch (ConfigException e) {
            throw e;
        } catch (IllegalArgumentException e) {
            throw invalid("is not a usable URL: " + e.getMessage());
        }
    }

    URI httpUrl() {
        URI url = url();
        if (!url.getScheme().toLowerCase(Locale.ROOT).startsWith("http")) {
            throw invalid("must start with http:// or https://");
        }
        return url;
    }

    Map<String, String> headers() {
        Map<String, String> headers = new LinkedHashMap<>();
        entries().forEach((name, entry) -> {
            String text = entry.text().strip();
            if (!HEADER_NAME.matcher(name).matches()) {
                throw entry.invalid("is not a valid header name");
            }
            if (!text.chars().allMatch(c -> c == '\t' || (c >= ' ' && c <= '~'))) {
                throw entry.invalid("may hold only printable ASCII, and no line break");
            }
            headers.put(name, text);
        });
        return headers;
    }
}

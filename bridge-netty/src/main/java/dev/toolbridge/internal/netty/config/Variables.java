package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.json.Json;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Fills in {@code ${...}}: the environment, and the variables that editors offer in their own MCP files. */
final class Variables {
    private static final Pattern USE =
            Pattern.compile("\\$(\\$)?\\{(?:input:([^{}]+)|(?:env:)?([A-Za-z_]\\w*|/)(?::-([^}]*))?)}");
    private static final Set<String> EDITOR_FOLDERS = Set.of(".vscode", ".cursor", ".zed");

    private final Map<String, String> environment;
    private final Path workspace;
    /** VS Code's list of what it would ask the user for. */
    private final JsonNode inputs;

    Variables(Map<String, String> environment, Path workspace, JsonNode document) {
        this.environment = environment;
        this.workspace = workspace;
        this.inputs = document.has("inputs") ? document.path("inputs") : document.at("/mcp/inputs");
    }

    Map<String, String> environment() {
        return environment;
    }

    Path home() {
        return ConfigFile.home(environment);
    }

    /** The project that an editor's folder belongs to, or null for any other folder. */
    static @Nullable Path workspaceOf(Path configFolder) {
        return EDITOR_FOLDERS.contains(String.valueOf(configFolder.getFileName())) ? configFolder.getParent() : null;
    }

    /** Throws {@link IllegalArgumentException} for a variable that has no value. */
    String expand(String text) {
        return USE.matcher(text).replaceAll(use -> Matcher.quoteReplacement(valueOf(use)));
    }

    boolean isSet(String name) {
        return !environment.getOrDefault(name, "").isEmpty();
    }

    /** The text that stands for a variable. */
    static String use(String name) {
        return "${" + name + "}";
    }

    /** The text that {@link #expand} makes {@code literal} of. */
    static String escape(String literal) {
        return USE.matcher(literal).replaceAll("\\$$0");
    }

    /** Escapes each use of one of {@code names} that has no value here, so that it stays as it is written. */
    String escapeUnset(String text, Set<String> names) {
        return USE.matcher(text).replaceAll(use -> {
            String name = use.group(3);
            boolean stays = name != null && use.group(1) == null && names.contains(name) && lookUp(name) == null;
            return stays ? "\\$$0" : "$0";
        });
    }

    private String valueOf(MatchResult use) {
        if (use.group(1) != null) {
            return use.group().substring(1);
        }
        if (use.group(2) != null) {
            return input(use.group(2));
        }
        String name = use.group(3);
        String fallback = use.group(4);
        String set = lookUp(name);
        if (fallback != null && (set == null || set.isEmpty())) {
            return fallback;
        }
        if (set == null) {
            throw new IllegalArgumentException(
                    "the environment variable " + name + " is not set; set it, or write ${" + name + ":-default}");
        }
        return set;
    }

    private @Nullable String lookUp(String name) {
        return switch (name) {
            case "workspaceFolder", "workspaceRoot" -> workspace.toString();
            case "workspaceFolderBasename" -> String.valueOf(workspace.getFileName());
            case "userHome" -> home().toString();
            case "cwd" -> Path.of("").toAbsolutePath().toString();
            case "pathSeparator", "/" -> java.io.File.separator;
            default -> environment.get(name);
        };
    }

    /** Nobody is there to be asked, so the answer comes from the environment or from the input's default. */
    private String input(String id) {
        String name = id.replaceAll("([a-z0-9])([A-Z])", "$1_$2")
                .replaceAll("\\W", "_")
                .toUpperCase(Locale.ROOT);
        String set = environment.get(name);
        if (set != null) {
            return set;
        }
        for (JsonNode input : inputs) {
            if (id.equals(Json.string(input, "id")) && input.path("default").isString()) {
                return input.path("default").stringValue();
            }
        }
        throw new IllegalArgumentException(
                "Toolbridge cannot ask for ${input:" + id + "}; set the environment variable " + name + " instead");
    }
}

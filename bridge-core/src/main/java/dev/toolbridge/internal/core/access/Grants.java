package dev.toolbridge.internal.core.access;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Glob;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * What a principal may reach.
 *
 * @param tools matched against a tool's name in the whole catalog, whichever route or name it is called by
 * @param sources the sources whose resources and prompts are open, beside those whose every tool is
 */
public record Grants(List<Glob> tools, List<Glob> sources) {
    private static final Glob ANY = new Glob("*");
    public static final Grants ALL = new Grants(List.of(ANY), List.of());
    public static final Grants NONE = new Grants(List.of(), List.of());

    public boolean isUnrestricted() {
        return tools.contains(ANY);
    }

    public Grants plus(Grants more) {
        return new Grants(
                Stream.concat(tools.stream(), more.tools.stream()).distinct().toList(),
                Stream.concat(sources.stream(), more.sources.stream())
                        .distinct()
                        .toList());
    }

    /** {@code everyTool} is the glob that names all the source's tools. */
    public boolean opensLibraryOf(String source, Glob everyTool) {
        return isUnrestricted() || tools.contains(everyTool) || sources.stream().anyMatch(glob -> glob.matches(source));
    }

    /** Whether these open all that {@code other} do. Globs are compared as text, so the answer errs towards no. */
    public boolean covers(Grants other) {
        return isUnrestricted() || (tools.containsAll(other.tools) && sources.containsAll(other.sources));
    }

    /** The form in which grants are stored beside what was made under them. */
    public ObjectNode toJson() {
        ObjectNode json = Json.object();
        tools.stream().map(Glob::pattern).forEach(json.putArray("tools")::add);
        sources.stream().map(Glob::pattern).forEach(json.putArray("sources")::add);
        return json;
    }

    public static Grants fromJson(JsonNode json) {
        return new Grants(globs(json.path("tools")), globs(json.path("sources")));
    }

    private static List<Glob> globs(JsonNode patterns) {
        return patterns.valueStream()
                .map(pattern -> new Glob(pattern.asString("")))
                .toList();
    }
}

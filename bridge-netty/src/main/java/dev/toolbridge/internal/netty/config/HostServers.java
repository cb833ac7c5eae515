package dev.toolbridge.internal.netty.config;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.json.Json;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.StringNode;

/** Rewrites one MCP server's entry from a host's spelling to ours. */
final class HostServers {
    private static final Logger log = LoggerFactory.getLogger(HostServers.class);
    private static final Pattern WORD = Pattern.compile("\"([^\"]*)\"|'([^']*)'|(\\S+)");
    private static final Pattern COMMAND_LINE = Pattern.compile("[\\w.+-]+\\s+\\S.*");

    private static final String[] ALLOW_LISTS = {
        "includeTools", "include_tools", "enabledTools", "enabled_tools", "allowedTools", "allowed_tools"
    };
    private static final String[] DENY_LISTS = {"disabledTools", "disabled_tools", "excludeTools", "exclude_tools"};

    private HostServers() {}

    static boolean isDisabled(Setting server) {
        return !server.get("isActive").flag(true)
                || !server.get("enabled").flag(true)
                || server.get("disabled").flag(false);
    }

    static Stream<String> urls(JsonNode entry) {
        return Stream.of("url", "baseUrl", "serverUrl", "httpUrl")
                .map(key -> entry.path(key).stringValue(""))
                .filter(url -> !url.isBlank());
    }

    /** Whether it says what to start or where to connect. */
    static boolean hasAddress(Setting server) {
        return isGiven(server.get("command"))
                || isGiven(server.get("image"))
                || urls(server.json()).findAny().isPresent();
    }

    /** Disables, with a warning, an entry that says neither what to start nor where to connect. */
    static Setting orLeftOut(String name, Setting server, String why) {
        if (isDisabled(server)
                || server.get("command").isPresent()
                || server.get("url").isPresent()) {
            return server;
        }
        log.warn("The server {} is left out, since {}", name, why);
        return server.holding(Json.object().put("disabled", true));
    }

    /** Adds the {@code rules} of a {@link ToolFilter} that a host has for all its servers. */
    static Setting disabling(Setting server, List<String> rules) {
        ArrayNode all = Json.array();
        rules.forEach(all::add);
        return server.with(ToolFilter.HOST_RULES, server.get("disabledTools").holding(all));
    }

    /** The same entry with its own list among the host's rules, so that another list can follow them. */
    static Setting withDenyListAsHostRules(Setting server) {
        List<String> rules = Stream.of(ToolFilter.HOST_RULES, "disabledTools")
                .flatMap(key -> server.get(key).texts().stream())
                .map(Variables::escape)
                .toList();
        return disabling(server, rules).without("disabledTools");
    }

    private static Setting withOneDenyList(Setting server) {
        ArrayNode all = Json.array();
        Stream.of(DENY_LISTS)
                .flatMap(key -> server.get(key).elements().stream())
                .forEach(rule -> all.add(rule.json()));
        return server.without(DENY_LISTS)
                .with("disabledTools", server.get("disabledTools").holding(all));
    }

    /** Copilot's {@code tools} is such a list too. gemini-cli lets a name end in arguments, which it ignores. */
    private static Setting withOneAllowList(Setting server) {
        List<Setting> lists = Stream.concat(
                        Stream.of(ALLOW_LISTS).map(server::get).filter(Setting::isPresent),
                        Stream.of(server.get("tools"))
                                .filter(tools -> tools.json().isArray()
                                        && tools.json().valueStream().allMatch(JsonNode::isString)))
                .toList();
        if (lists.size() > 1) {
            throw lists.get(1).invalid("is a second list of the allowed tools; keep one");
        }
        return lists.isEmpty()
                ? server
                : server.without(ALLOW_LISTS)
                        .with("includeTools", lists.get(0).mapTexts(name -> name.replaceFirst("\\(.*", "")));
    }

    private static Setting withOAuthKeysRenamed(Setting server) {
        Setting oauth = server.get("oauth");
        if (!oauth.json().isObject() || !server.file().isHostsOwn()) {
            return server;
        }
        oauth = renamed(renamed(oauth, "clientId", "client_id"), "clientSecret", "client_secret");
        return server.with(
                "oauth", renamed(renamed(oauth, "callbackPort", "callback_port"), "redirectUri", "redirect_uri"));
    }

    /** To VS Code, {@code http} means either of the two transports over HTTP. */
    static Setting fromVsCode(Setting server) {
        boolean either = "http".equals(Json.string(server.json(), "type")) && isGiven(server.get("url"));
        return toOurs(either ? server.without("type", "command") : server);
    }

    static Setting toOurs(Setting written) {
        if (isDisabled(written)) {
            return written.holding(Json.object().put("disabled", true));
        }
        Setting server = renamed(written, "url", "baseUrl", "serverUrl", "httpUrl");
        server = renamed(server, "type", "transport", "transportType");
        server = withOAuthKeysRenamed(withOneAllowList(withOneDenyList(server)));
        if (!server.get("env").isPresent() && server.get("environment").json().isObject()) {
            server = server.with("env", server.get("environment"));
        }
        // Cursor's OAuth client.
        Setting auth = server.get("auth");
        if (auth.json().has("CLIENT_ID")) {
            server = server.without("auth")
                    .with("oauth", renamed(renamed(auth, "clientId", "CLIENT_ID"), "clientSecret", "CLIENT_SECRET"));
        }
        return inWorkspace(withOwnVariables(withCommandSplit(fromImage(server))));
    }

    private static Setting renamed(Setting server, String ours, String... theirs) {
        for (String key : theirs) {
            if (!isGiven(server.get(ours))
                    && isGiven(server.get(key))
                    && !server.get(key).json().isObject()) {
                return server.without(theirs).with(ours, server.get(key));
            }
        }
        return server.without(theirs);
    }

    /** Hosts with a form for their settings save its empty fields too. */
    private static boolean isGiven(Setting setting) {
        return setting.isPresent() && !setting.json().stringValue("given").isBlank();
    }

    /** MCP-Bridge runs an {@code image} in Docker. Only the names of its variables go on the command line. */
    private static Setting fromImage(Setting server) {
        Setting image = server.get("image");
        if (!isGiven(image) || isGiven(server.get("command")) || isGiven(server.get("url"))) {
            return server;
        }
        ArrayNode arguments = Json.array().add("run").add("-i").add("--rm");
        server.get("env").entries().keySet().forEach(name -> arguments.add("-e").add(name));
        return runs(server, image.holding(StringNode.valueOf("docker")), arguments.add(image.json()));
    }

    /** opencode takes a list, and Cursor a whole command line. A path may hold spaces, so only a bare program's name is split off. */
    private static Setting withCommandSplit(Setting server) {
        Setting command = server.get("command");
        if (command.json() instanceof ArrayNode list && !list.isEmpty()) {
            ArrayNode rest = list.deepCopy();
            return runs(server, command.holding(rest.remove(0)), rest);
        }
        String line = command.json().stringValue("").strip();
        if (!COMMAND_LINE.matcher(line).matches()) {
            return server;
        }
        ArrayNode words = Json.array();
        WORD.matcher(line)
                .results()
                .forEach(word -> words.add(
                        word.group(3) != null ? word.group(3) : requireNonNullElse(word.group(1), word.group(2))));
        return runs(server, command.holding(words.remove(0)), words);
    }

    private static Setting runs(Setting server, Setting command, ArrayNode firstArguments) {
        Setting arguments = server.get("args");
        arguments.elements().forEach(argument -> firstArguments.add(argument.json()));
        return server.with("command", command).with("args", arguments.holding(firstArguments));
    }

    /** Claude Desktop fills in nothing, so an argument may name a variable of {@code env} for the child to read. */
    private static Setting withOwnVariables(Setting server) {
        Set<String> own = server.get("env").entries().keySet();
        ArrayNode arguments = Json.array();
        for (Setting argument : server.get("args").elements()) {
            JsonNode given = argument.json();
            arguments.add(
                    given.isString()
                            ? StringNode.valueOf(server.file().variables().escapeUnset(given.stringValue(), own))
                            : given);
        }
        return server.with("args", server.get("args").holding(arguments));
    }

    /** An editor starts its servers in the project's folder, which is above that of its config. */
    private static Setting inWorkspace(Setting server) {
        Path workspace = Variables.workspaceOf(server.file().folder());
        return workspace == null ? server : resolvedIn(workspace, server);
    }

    /** With {@code project} as its working directory, and as where its relative paths start. */
    static Setting resolvedIn(Path project, Setting server) {
        Setting moved = server.with("cwd", server.get("cwd").orElse("."));
        for (String key : List.of("cwd", "envFile")) {
            Setting path = moved.get(key);
            if (path.isPresent()) {
                Path resolved = path.path(project);
                moved = moved.with(key, path.holding(StringNode.valueOf(Variables.escape(resolved.toString()))));
            }
        }
        return moved;
    }
}

package dev.toolbridge.internal.netty.config;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.json.Json;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.StringNode;

/** Rewrites one MCP server's entry from a host's spelling to ours. */
final class HostServers {
    private static final Pattern WORD = Pattern.compile("\"([^\"]*)\"|'([^']*)'|(\\S+)");
    private static final Pattern COMMAND_LINE = Pattern.compile("[\\w.+-]+\\s+\\S.*");

    private HostServers() {}

    /** To VS Code, {@code http} means either of the two transports over HTTP. */
    static Setting fromVsCode(Setting server) {
        boolean either = "http".equals(Json.string(server.json(), "type")) && isGiven(server.get("url"));
        return toOurs(either ? server.without("type", "command") : server);
    }

    static Setting toOurs(Setting written) {
        if (!written.get("isActive").flag(true) || !written.get("enabled").flag(true)) {
            return written.holding(Json.object().put("disabled", true));
        }
        if (written.get("disabled").flag(false)) {
            return written;
        }
        Setting server = renamed(written, "url", "baseUrl", "serverUrl", "httpUrl");
        server = renamed(server, "type", "transport", "transportType");
        server = renamed(server, "disabledTools", "disabled_tools", "excludeTools");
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

    /** Cursor takes a whole command line. A path may hold spaces, so only a bare program's name is split off. */
    private static Setting withCommandSplit(Setting server) {
        Setting command = server.get("command");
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
        if (Variables.workspaceOf(server.file().folder()) == null) {
            return server;
        }
        Setting moved = server.with("cwd", server.get("cwd").orElse("."));
        for (String key : List.of("cwd", "envFile")) {
            Setting path = moved.get(key);
            if (path.isPresent()) {
                Path resolved = path.path(requireNonNull(server.file().folder().getParent()));
                moved = moved.with(
                        key, path.holding(StringNode.valueOf(resolved.toString().replace("${", "$${"))));
            }
        }
        return moved;
    }
}

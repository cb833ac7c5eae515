package dev.toolbridge.internal.netty.app.init;

import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.HostFile;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The MCP servers that the hosts on this machine have. It only reads: no server is started or contacted. */
public final class HostSearch {
    /** A host's file. One that cannot be read has an {@code error}, which is for the terminal alone. */
    public record Found(
            String host,
            Path file,
            List<Server> servers,
            @Nullable String error) {}

    /**
     * A host's server.
     *
     * @param name its name in the bridge, which differs from {@code hostsName} where that is taken
     * @param leftOut why it is not served, in words that hold nothing of its entry
     * @param usable whether it could be served all the same, once that is put right
     */
    public record Server(
            String name, String hostsName, @Nullable String leftOut, boolean usable) {}

    private final Path project;
    private final Map<String, String> variables;
    private final Set<Object> servedSoFar;
    private final Map<Object, String> namesByAddress = new HashMap<>();
    private final Set<String> takenNames = new HashSet<>();
    /** Each as a host and its name for a server. */
    private final Set<List<String>> defined = new HashSet<>();

    private HostSearch(Path project, Map<String, String> variables, List<McpServerConfig> served) {
        this.servedSoFar =
                served.stream().map(server -> identity(server.address())).collect(Collectors.toSet());
        this.project = project;
        this.variables = variables;
    }

    /** The files of {@code project} come first, so its servers keep their names. Those that the old config has {@code served} stay, although their hosts have since switched them off in favour of the bridge. */
    public static List<Found> search(Path project, Map<String, String> variables, List<McpServerConfig> served) {
        HostSearch search = new HostSearch(project, variables, served);
        List<Host> hosts = Host.all(project, variables);
        Map<Path, Host> files = new LinkedHashMap<>();
        hosts.forEach(host -> host.projectFiles().forEach(file -> files.putIfAbsent(file, host)));
        hosts.forEach(host -> host.userFiles().forEach(file -> files.putIfAbsent(file, host)));
        return files.entrySet().stream()
                .filter(file -> Files.isRegularFile(file.getKey()))
                .map(file -> search.read(file.getValue(), file.getKey()))
                .toList();
    }

    private Found read(Host host, Path path) {
        try {
            HostFile file = HostFile.read(path, project, variables);
            Set<String> declined = host.id().equals(Host.CLAUDE_CODE) ? declinedInClaudeCode(host) : Set.of();
            List<Server> servers = file.names().stream()
                    .map(name -> server(host, file, name, declined.contains(name)))
                    .toList();
            return new Found(host.id(), path, servers, null);
        } catch (ConfigException e) {
            return new Found(
                    host.id(), path, List.of(), String.valueOf(e.getMessage()).replace(path + ": ", ""));
        }
    }

    private Set<String> declinedInClaudeCode(Host host) {
        Set<String> names = new HashSet<>();
        Stream<Path> ofProject = Stream.of(".claude/settings.json", ".claude/settings.local.json")
                .map(project::resolve);
        for (Path settings : Stream.concat(host.userFiles().stream(), ofProject).toList()) {
            try {
                names.addAll(HostFile.read(settings, project, variables).declinedNames());
            } catch (ConfigException absentOrBroken) {
                // Then Claude Code finds nothing in it either.
            }
        }
        return names;
    }

    private Server server(Host host, HostFile file, String name, boolean declined) {
        boolean overridden = !defined.add(List.of(host.id(), name));
        try {
            HostFile.Kind kind = file.kindOf(name);
            if (kind == HostFile.Kind.BRIDGE || kind == HostFile.Kind.BUILT_IN) {
                return new Server(
                        name,
                        name,
                        kind == HostFile.Kind.BRIDGE ? "it is Toolbridge itself" : "only its host can run it",
                        false);
            }
            McpServerConfig.Address address = file.addressOf(name);
            String same = namesByAddress.get(identity(address));
            if (same != null) {
                return new Server(name, name, "it is the same as " + same, false);
            }
            String obstacle = (kind == HostFile.Kind.DISABLED || declined) && !servedSoFar.contains(identity(address))
                    ? "it is switched off there"
                    : overridden ? "another of this host's files overrides it" : obstacle(address);
            Server server = new Server(freeName(name, host), name, obstacle, true);
            if (obstacle == null) {
                namesByAddress.put(identity(address), server.name());
            }
            return server;
        } catch (ConfigException e) {
            return new Server(freeName(name, host), name, withoutValues(e), true);
        }
    }

    /** Hosts name the transport of one URL in different ways. */
    private static Object identity(McpServerConfig.Address address) {
        return address instanceof McpServerConfig.Url remote ? List.of(remote.url(), remote.headers()) : address;
    }

    private static @Nullable String obstacle(McpServerConfig.Address address) {
        if (!(address instanceof McpServerConfig.Child child)) {
            return null;
        }
        try {
            child.command().executable();
            return null;
        } catch (IOException e) {
            return Files.isDirectory(child.command().workingDirectory())
                    ? "its command was not found"
                    : "its folder does not exist";
        }
    }

    /** An error may quote a value. Only the name of a missing variable is sure to be no secret. */
    private static String withoutValues(ConfigException error) {
        Matcher variable =
                Pattern.compile("the environment variable (\\w+)").matcher(String.valueOf(error.getMessage()));
        return variable.find()
                ? "it needs the environment variable " + variable.group(1)
                : "its entry has a fault, which toolbridge check names once it is in use";
    }

    private String freeName(String wanted, Host host) {
        // Tools are named after their server, and a provider takes few characters in a name.
        String plain = wanted.replaceAll("[^\\p{L}\\p{N}_.-]+", "-").replaceAll("^-+|-+$", "");
        String base = plain.isEmpty() ? "server" : plain;
        String name = base;
        for (int tries = 1; !takenNames.add(name); tries++) {
            name = base + "-" + host.id() + (tries == 1 ? "" : "-" + tries);
        }
        return name;
    }
}

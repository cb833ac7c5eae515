package dev.toolbridge.internal.netty.app.init;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.netty.config.ConfigFile;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Writes a first config. It is given names and paths only, so it cannot hold a secret. */
public final class StarterConfig {
    private final Path folder;
    private final Path project;
    private final Path home;
    private final CommentedDocument document;

    /** The config will be {@code file}, whose name decides between JSON and YAML, and is for the servers of {@code project}. */
    public StarterConfig(Path file, Path project, Path home) {
        this.folder = requireNonNullElse(file.toAbsolutePath().normalize().getParent(), project);
        this.project = project;
        this.home = home;
        this.document = new CommentedDocument(file.toString().matches("(?i).*\\.jsonc?"));
    }

    /** To be called once. */
    public String write(List<HostSearch.Found> files, List<ProviderKeys.Found> providers) {
        document.comment(
                "Written by `toolbridge init`. Try it with `toolbridge check`, and run it with `toolbridge serve`.");
        document.comment("It holds no secrets: they stay in the hosts' files and in the environment.");
        document.entry("version", 1);

        document.blankLine();
        document.comment(
                "`from` reads a server's entry in a host's own file, at each start and reload. Keep that entry. You can");
        document.comment(
                "switch it off there, and it is still served here. Other settings, such as `includeTools`, go beside `from`.");
        document.section("mcpServers", () -> {
            files.stream()
                    .filter(file -> file.error() != null || !file.servers().isEmpty())
                    .forEach(this::servers);
            example("A server that no host has:", "my-server", () -> {
                document.entry("command", "npx");
                // Not this folder: a model that can write the config can change which commands the bridge runs.
                document.entry("args", List.of("-y", "@modelcontextprotocol/server-filesystem", "/path/to/notes"));
            });
        });

        document.blankLine();
        document.comment(
                "A client that is pointed at the bridge reaches these providers' models, with the tools above. Among several");
        document.comment("providers, a model goes to the first whose `models` match its name.");
        document.section("providers", () -> {
            providers.stream()
                    .filter(provider -> provider.leftOut() != null)
                    .forEach(provider ->
                            document.comment(provider.service().name() + " is left out: " + provider.leftOut()));
            providers(providers.stream()
                    .filter(provider -> provider.leftOut() == null)
                    .toList());
            example("A model server on this machine:", "local", () -> {
                document.entry("baseUrl", "http://127.0.0.1:11434/v1");
                document.entry("models", List.of("qwen*"));
            });
        });

        document.blankLine();
        example("Rules for tools, which are named SERVER__TOOL:", "tools", () -> {
            document.entry("*", Map.of("timeout", "2m"));
            document.entry("*__delete_*", Map.of("approval", "caller"));
        });
        return document.toString();
    }

    /** A path as the config has it, which holds if the project or the home folder moves. */
    public String shown(Path path) {
        String text = path.toString();
        if (path.startsWith(folder) && !home.startsWith(folder)) {
            text = "./" + folder.relativize(path);
        } else if (path.startsWith(home)) {
            text = "~/" + home.relativize(path);
        }
        return text.replace(java.io.File.separatorChar, '/');
    }

    private void example(String comment, String key, Runnable entries) {
        document.comment(comment);
        document.commentedOut(() -> document.section(key, entries));
    }

    private void servers(HostSearch.Found file) {
        String path = shown(file.file());
        document.comment(
                Snippets.named(file.host()).title() + ": " + path + (file.error() == null ? "" : " could not be read"));
        for (HostSearch.Server server : file.servers()) {
            Runnable entry =
                    () -> document.section(server.name(), () -> document.entry("from", reference(path, server)));
            if (server.leftOut() == null) {
                entry.run();
            } else {
                document.comment(server.hostsName() + " is left out: " + server.leftOut());
                if (server.usable()) {
                    document.commentedOut(entry);
                }
            }
        }
        document.blankLine();
    }

    private Object reference(String path, HostSearch.Server server) {
        Map<String, String> details = new LinkedHashMap<>(Map.of("file", ConfigFile.literal(path)));
        if (!server.name().equals(server.hostsName())) {
            details.put("server", ConfigFile.literal(server.hostsName()));
        }
        if (!project.equals(folder)) {
            details.put("project", ConfigFile.literal(shown(project)));
        }
        return details.size() == 1 ? ConfigFile.literal(path) : details;
    }

    /** Of those whose models cannot be told by their names, the first takes the rest. They come after the others. */
    private void providers(List<ProviderKeys.Found> providers) {
        List<ProviderKeys.Found> general =
                providers.stream().filter(each -> each.models().isEmpty()).toList();
        if (!providers.isEmpty()) {
            document.comment(
                    "${NAME:-} may be unset, so a host that starts the bridge without the key still gets its tools.");
        }
        Stream.concat(providers.stream().filter(each -> !general.contains(each)), general.stream())
                .forEach(provider -> document.section(provider.service().name(), () -> {
                    document.entry("type", provider.service().type());
                    if (provider.baseUrl() != null) {
                        document.entry("baseUrl", provider.baseUrl());
                    }
                    document.entry("apiKey", "${" + provider.keyVariable() + ":-}");
                    if (general.indexOf(provider) > 0) {
                        document.comment(
                                "To use it, name its models, and move it above the provider that takes \"*\".");
                        document.commentedOut(() -> document.entry("models", List.of("NAME")));
                    } else if (providers.size() > 1) {
                        document.entry("models", general.contains(provider) ? List.of("*") : provider.models());
                    }
                }));
    }
}

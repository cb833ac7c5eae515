package dev.toolbridge.internal.netty.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.netty.app.init.HostSearch;
import dev.toolbridge.internal.netty.app.init.ProviderKeys;
import dev.toolbridge.internal.netty.app.init.Snippets;
import dev.toolbridge.internal.netty.app.init.StarterConfig;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.ConfigFile;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

@CommandLine.Command(
        name = "init",
        description =
                "Writes a config for the MCP servers and provider keys on this machine, and prints what to paste into each client.")
final class InitCommand implements Callable<Integer> {
    private static final String DEFAULT_NAME = "toolbridge.yaml";
    private static final String NPX_CACHE = "_npx";

    @Option(
            names = {"-c", "--config"},
            paramLabel = "FILE",
            description = "The file to write (default: toolbridge.yaml).")
    @Nullable
    Path named;

    @Option(
            names = "--project",
            paramLabel = "DIR",
            description = "The project whose own servers count too (default: this folder).")
    Path project = Path.of("");

    @Option(names = "--force", description = "Replaces the file if it exists.")
    boolean force;

    @Option(names = "--print", description = "Prints the config, and writes no file.")
    boolean print;

    @Option(
            names = "--client",
            paramLabel = "ID",
            completionCandidates = ClientIds.class,
            description = "Only prints what to paste into one of ${COMPLETION-CANDIDATES}.")
    List<String> clients = new ArrayList<>();

    private final CommandContext context;

    InitCommand(CommandContext context) {
        this.context = context;
    }

    @Override
    public Integer call() {
        Map<String, String> variables = context.environment().variables();
        Path folder = project.toAbsolutePath().normalize();
        if (!Files.isDirectory(folder)) {
            throw new ConfigException("--project " + project + ": there is no such folder");
        }
        // A config that is there is the one to replace, since serve might not pick a second.
        Path file = named != null ? named : existing().orElse(project.resolve(DEFAULT_NAME));
        if (!clients.isEmpty()) {

            printSnippets(clients, file, Files.exists(file) ? ConfigFile.load(file, variables) : ConfigFile.empty());
            return Main.OK;
        }

        List<HostSearch.Found> hosts = HostSearch.search(folder, variables, serversOf(file));
        List<ProviderKeys.Found> providers = ProviderKeys.search(variables);
        StarterConfig starter = new StarterConfig(file, folder, ConfigFile.home(variables));
        String yaml = starter.write(hosts, providers);
        if (print) {
            context.environment().out().print(yaml);
            return Main.OK;
        }
        save(yaml, file, hosts);
        hosts.forEach(host -> printFound(host, starter.shown(host.file())));
        providers.forEach(provider -> say("Provider " + provider.service().name()
                + (provider.leftOut() == null
                        ? ": its key is in " + provider.keyVariable()
                        : " is left out: " + provider.leftOut())));
        printNextSteps(file, hosts);
        return Main.OK;
    }

    private Optional<Path> existing() {
        return ConfigFile.DEFAULT_NAMES.stream()
                .map(project::resolve)
                .filter(Files::exists)
                .findFirst();
    }

    private List<McpServerConfig> serversOf(Path oldConfig) {
        try {
            return ConfigFile.load(oldConfig, context.environment().variables()).mcpServers();
        } catch (ConfigException absentOrBroken) {
            return List.of();
        }
    }

    private void save(String yaml, Path file, List<HostSearch.Found> hosts) {
        if (file.toString().toLowerCase(Locale.ROOT).endsWith(".toml")) {
            throw new ConfigException(file + ": init writes YAML or JSON; name a .yaml or a .json file");
        }

        try {
            for (HostSearch.Found host : hosts) {
                if (Files.exists(file) && Files.isSameFile(file, host.file())) {
                    throw new ConfigException(file + " is a host's own file, which init never changes; name another");
                }
            }
            Files.writeString(
                    file, yaml, UTF_8, force ? new OpenOption[0] : new OpenOption[] {StandardOpenOption.CREATE_NEW});
        } catch (FileAlreadyExistsException e) {
            throw new ConfigException(
                    file + " exists already. Replace it with --force, or see the new one with --print");
        } catch (IOException e) {
            String why = e instanceof NoSuchFileException
                    ? "its folder does not exist"
                    : e instanceof AccessDeniedException ? "permission denied" : e.getMessage();
            throw new UncheckedIOException("Cannot write " + file + ": " + why, e);
        }
    }

    private void printFound(HostSearch.Found host, String path) {
        List<String> served = host.servers().stream()
                .filter(server -> server.leftOut() == null)
                .map(server -> server.name().equals(server.hostsName())
                        ? server.name()
                        : server.hostsName() + " as " + server.name())
                .toList();
        String outcome = host.error() != null
                ? "skipped, since it cannot be read: " + host.error()
                : served.isEmpty() ? "nothing to serve" : String.join(", ", served);
        say(Snippets.named(host.host()).title() + " (" + path + "): " + outcome);
        host.servers().stream()
                .filter(server -> server.leftOut() != null)
                .forEach(server -> say("  " + server.hostsName() + " is left out: " + server.leftOut()));
    }

    private void printNextSteps(Path file, List<HostSearch.Found> hosts) {
        Config written = ConfigFile.load(file, context.environment().variables());
        String option =
                ConfigFile.DEFAULT_NAMES.contains(file.toString()) ? "" : " --config " + quoted(file.toString());
        say("");
        say(
                written.emptinessWarning().isPresent()
                        ? "Found no MCP server and no provider's key. Wrote " + file
                                + ", with examples to fill in. Then:"
                        : "Wrote " + file + ", which copies no secret. Next:");
        say("  toolbridge check" + option);
        say("  toolbridge serve" + option);
        Stream<String> found = hosts.stream().map(HostSearch.Found::host).distinct();
        List<String> ids = Stream.concat(
                        hosts.isEmpty() ? Stream.of("claude-code") : found,
                        written.chat().providers().isEmpty() ? Stream.empty() : Stream.of("python"))
                .toList();
        printSnippets(ids, file, written);
        say("");
        if (!written.mcpServers().isEmpty()) {
            say(
                    "Keep each host's own entries, since the bridge reads them. Switch them off there to see each tool once.");
        }
        say("For another client: toolbridge init --client ID, which toolbridge init --help lists.");
    }

    private void printSnippets(List<String> ids, Path file, Config config) {
        // The launcher says where it is, since a desktop app has a PATH of its own.
        String command = System.getProperty("toolbridge.launcher", "toolbridge");
        for (Snippets.Snippet snippet : ids.stream().map(Snippets::named).toList()) {
            say("");
            say(snippet.title() + ": " + snippet.note());
            say("");
            List<String> lines = snippet.fill(
                    config.server().clientUrl(),
                    command,
                    file.toAbsolutePath().normalize(),
                    !config.access().isOpen());
            lines.forEach(this::say);
            if (command.contains(NPX_CACHE) && lines.stream().anyMatch(line -> line.contains(NPX_CACHE))) {
                say("");
                say("That command is in npx's cache, which npm may clear. For one that lasts, use npm install -g.");
            }
        }
    }

    private static String quoted(String word) {
        return word.matches("[\\w./\\\\:-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
    }

    private void say(String line) {
        context.environment().out().println(Terminal.printable(line));
    }

    static final class ClientIds implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Snippets.ids().iterator();
        }
    }
}

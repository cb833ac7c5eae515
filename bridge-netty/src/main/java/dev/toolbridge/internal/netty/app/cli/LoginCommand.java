package dev.toolbridge.internal.netty.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.outbound.mcp.ChallengeProbe;
import dev.toolbridge.internal.netty.outbound.oauth.LoginFlow;
import dev.toolbridge.internal.netty.outbound.oauth.OAuthException;
import dev.toolbridge.internal.netty.outbound.oauth.ProtectedServer;
import io.netty.handler.codec.http.HttpHeaders;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@CommandLine.Command(
        name = "login",
        description =
                "Signs in to a remote MCP server or an HTTP service with OAuth. A running bridge picks the login up.")
final class LoginCommand implements Callable<Integer> {
    @Mixin
    final ConfigOption config;

    @Parameters(paramLabel = "SERVER", description = "The name of a source or a function in the config.")
    String name = "";

    @Option(
            names = "--scope",
            paramLabel = "SCOPE",
            description = "A scope to ask for in place of the usual ones. May be repeated.")
    List<String> scopes = new ArrayList<>();

    @Option(
            names = "--no-browser",
            description =
                    "Only prints the address to open, and also takes the one that the browser ends at on standard input.")
    boolean noBrowser;

    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            description = "How long to wait for the browser (default: 5m).")
    String timeout = "5m";

    private final CommandContext context;

    LoginCommand(CommandContext context) {
        this.context = context;
        this.config = new ConfigOption(context);
    }

    @Override
    public Integer call() {
        context.quietenLog();
        Duration limit = Durations.parse(timeout);
        if (limit == null || limit.isZero()) {
            throw new ConfigException("--timeout must be a duration above zero with a unit, such as 30s or 5m");
        }
        Config loaded = config.load();
        Optional<McpServerConfig> entry = loaded.mcpServers().stream()
                .filter(each -> each.name().equals(name))
                .findFirst();
        ProtectedServer server = LoginTargets.find(name, loaded);
        if (server.oauth().grantType() != OAuthConfig.GrantType.AUTHORIZATION_CODE) {
            throw new ConfigException(
                    name + " gets its tokens without a login; try its credentials with: toolbridge check");
        }
        JsonLimits limits =
                new JsonLimits(loaded.limits().maxBodyBytes(), loaded.limits().maxJsonDepth());
        try (NettyLoop loop = new NettyLoop(context.environment())) {
            Optional<HttpHeaders> refusal =
                    entry.flatMap(mcp -> loop.await(() -> ChallengeProbe.run(loop, limits, mcp)));
            return new Dialogue(new LoginFlow(loop, server)).hold(refusal.orElse(null), limit);
        }
    }

    /** What is said to the user. It is apart from the command, whose members' types are loaded on every start. */
    private final class Dialogue {
        private final LoginFlow flow;

        Dialogue(LoginFlow flow) {
            this.flow = flow;
        }

        int hold(@Nullable HttpHeaders refusal, Duration limit) {
            try {
                URI page = flow.begin(refusal, scopes);
                context.environment()
                        .err()
                        .println(Terminal.printable("To log in to " + name + ", open this address in a browser:"));
                context.environment().out().println(page);
                if (noBrowser) {
                    acceptPasted();
                } else {
                    openBrowser(page);
                }
                Path file = flow.finish(limit);
                context.environment()
                        .out()
                        .println(Terminal.printable("Logged in to " + name + ". The tokens are in " + file));
                return Main.OK;
            } catch (OAuthException e) {
                context.environment()
                        .err()
                        .println(Terminal.printable("toolbridge: cannot log in to " + name + ": " + e.getMessage()));
                return Main.FAILED;
            }
        }

        private void acceptPasted() {
            context.environment()
                    .err()
                    .println(
                            "If the browser is on another machine, it ends on a page that does not load. Paste that page's address here.");
            Thread reader = new Thread(
                    () -> new BufferedReader(
                                    new InputStreamReader(context.environment().in(), UTF_8))
                            .lines()
                            .filter(line -> !line.isBlank() && !flow.paste(line))
                            .forEach(line -> context.environment()
                                    .err()
                                    .println("That is not the address that this login ended at.")),
                    "toolbridge-paste");
            reader.setDaemon(true);
            reader.start();
        }
    }

    private void openBrowser(URI page) {
        String system = System.getProperty("os.name", "").toLowerCase(Locale.ROOT);
        String chosen = context.environment().variables().getOrDefault("BROWSER", "");
        List<String> command = new ArrayList<>();
        if (!chosen.isBlank()) {
            command.add(chosen);
        } else if (system.startsWith("windows")) {
            command.addAll(List.of("rundll32", "url.dll,FileProtocolHandler"));
        } else {
            command.add(system.startsWith("mac") ? "open" : "xdg-open");
        }
        command.add(page.toString());
        try {
            ProcessBuilder browser = new ProcessBuilder(command);
            browser.environment().putAll(context.environment().variables());
            browser.redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .start();
        } catch (IOException e) {
            context.environment()
                    .err()
                    .println("No browser could be started. For one on another machine, use --no-browser.");
        }
    }
}

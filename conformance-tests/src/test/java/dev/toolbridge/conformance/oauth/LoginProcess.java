package dev.toolbridge.conformance.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A {@code toolbridge login} that is under way, and the user's side of it. */
final class LoginProcess implements AutoCloseable {
    private final Process process;
    private final Path output = Checkout.scratch().resolve("login.log");

    LoginProcess(Path config, Map<String, String> environment, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(Checkout.toolbridge(List.of(), "login", "--config", config.toString()));
        command.addAll(List.of(arguments));
        ProcessBuilder builder =
                new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(output.toFile());
        builder.environment().putAll(environment);
        process = builder.start();
    }

    /** The address that the user is told to open. */
    URI page() throws IOException {
        Pattern address = Pattern.compile("(?m)^(http\\S+)\n");
        Waiting.soon()
                .until(() -> !process.isAlive() || address.matcher(output()).find());
        Matcher found = address.matcher(output());
        assertThat(found.find()).as(output()).isTrue();
        return URI.create(found.group(1));
    }

    /** Signs in at the page, and returns where the browser is sent. */
    URI consent() throws IOException {
        return URI.create(Web.send("GET", page(), null).header("Location"));
    }

    void paste(Object line) throws IOException {
        process.getOutputStream().write((line + "\r\n").getBytes(UTF_8));
        process.getOutputStream().flush();
    }

    int status() {
        Waiting.soon().until(() -> !process.isAlive());
        return process.exitValue();
    }

    String output() throws IOException {
        return Files.readString(output);
    }

    @Override
    public void close() throws IOException {
        process.destroy();
        assertThat(output()).doesNotContain(StandInAuthority.SECRET, "\tat ");
    }
}

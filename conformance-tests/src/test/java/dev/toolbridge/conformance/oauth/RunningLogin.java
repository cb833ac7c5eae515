package dev.toolbridge.conformance.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.InProcessCommand;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.URI;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A {@code toolbridge login} that is under way, and the user's side of it. */
final class RunningLogin implements AutoCloseable {
    private final Pipe in = Pipe.open();
    private final InProcessCommand command;

    RunningLogin(Path config, Map<String, String> variables, String... arguments) throws IOException {
        command = new InProcessCommand(
                variables,
                Channels.newInputStream(in.source()),
                Stream.concat(Stream.of("login", "--config", config.toString()), Stream.of(arguments))
                        .toArray(String[]::new));
    }

    /** The address that the user is told to open. */
    URI page() {
        Pattern address = Pattern.compile("(?m)^(http\\S+)\n");
        Waiting.soon()
                .until(() ->
                        command.exit().isDone() || address.matcher(output()).find());
        Matcher found = address.matcher(output());
        assertThat(found.find()).as(output()).isTrue();
        return URI.create(found.group(1));
    }

    /** Signs in at the page, and returns where the browser is sent. */
    URI consent() {
        return URI.create(Web.send("GET", page(), null).header("Location"));
    }

    void paste(Object line) throws IOException {
        in.sink().write(UTF_8.encode(line + "\r\n"));
    }

    int status() {
        return Waiting.result(command.exit());
    }

    String output() {
        return command.err() + command.out();
    }

    @Override
    public void close() throws IOException {
        command.terminate();
        in.sink().close();
        assertThat(output()).doesNotContain(StandInAuthority.SECRET, "\tat ");
    }
}

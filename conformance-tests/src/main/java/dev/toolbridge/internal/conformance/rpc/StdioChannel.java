package dev.toolbridge.internal.conformance.rpc;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.wire.Child;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.text.Durations;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/** A child process, one message a line. One request is out at a time. */
public final class StdioChannel implements Channel {
    private static final Duration LAST_WORDS = Duration.ofSeconds(1);

    private final Child child;
    private final Duration timeout;
    private final Transcript transcript;

    public StdioChannel(List<String> command, Duration timeout, Transcript transcript) {
        this.child = new Child(command, Map.of());
        this.timeout = timeout;
        this.transcript = transcript;
    }

    @Override
    public Answer ask(String text, Map<String, String> headers, Listener listener) {
        tell(text, headers);
        long deadline = System.nanoTime() + timeout.toNanos();
        try {
            for (long left = timeout.toNanos(); left > 0; left = deadline - System.nanoTime()) {
                String line = child.readLine(Duration.ofNanos(left));
                if (line != null && !line.isBlank()) {
                    transcript.add("got", line);
                    JsonNode message = Reply.jsonOrMissing(line);
                    if (listener.hears(line, message)) {
                        return new Answer(message, null);
                    }
                }
            }
            throw new Failed("no answer within " + Durations.format(timeout));
        } catch (Failed e) {
            child.log().forEach(line -> transcript.add("stderr", line));
            throw e;
        }
    }

    @Override
    public Answer tell(String text, Map<String, String> headers) {
        transcript.add("sent", text);
        child.writeLine(text);
        return new Answer(MissingNode.getInstance(), null);
    }

    public boolean exitsWithoutInput() {
        transcript.add("sent", "(end of input)");
        return child.exitsWithoutInput(timeout);
    }

    @Override
    public void close() {
        child.exitsWithoutInput(LAST_WORDS);
        child.close();
    }
}

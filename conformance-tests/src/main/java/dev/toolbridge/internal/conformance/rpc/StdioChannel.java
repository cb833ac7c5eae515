package dev.toolbridge.internal.conformance.rpc;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.wire.Subprocess;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.MissingNode;

/** A child process, one message a line. */
public final class StdioChannel extends DuplexChannel {
    private static final Duration LAST_WORDS = Duration.ofSeconds(1);

    private final Subprocess child;

    public StdioChannel(List<String> command, Duration timeout, Transcript transcript) {
        super(timeout, transcript);
        this.child = new Subprocess(command, Map.of());
    }

    @Override
    public RpcResponse ask(String text, Map<String, String> headers, Listener listener) {
        try {
            return super.ask(text, headers, listener);
        } catch (Failed e) {
            child.log().forEach(line -> transcript.add("stderr", line));
            throw e;
        }
    }

    @Override
    public RpcResponse tell(String text, Map<String, String> headers) {
        transcript.add("sent", text);
        child.writeLine(text);
        return new RpcResponse(MissingNode.getInstance(), null);
    }

    @Override
    @Nullable
    String next(Duration wait) {
        return child.readLine(wait);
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

package dev.toolbridge.internal.netty.services;

import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.netty.functions.FunctionSource;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** What differs between the kinds of service: where the list of tools is, and how it reads. */
interface Service {
    /** A tool, and how to call it. */
    record Function(Tool tool, FunctionSource.Handler handler) {}

    /** The document that lists the tools. Called on the loop; fails with a {@link CallException}. */
    CompletableFuture<byte[]> fetch(Cancellation cancellation);

    /**
     * Reads the document, off the loop. A broken entry is logged and left out.
     *
     * @throws IllegalArgumentException if the whole document is of no use
     */
    List<Function> read(byte[] document);
}

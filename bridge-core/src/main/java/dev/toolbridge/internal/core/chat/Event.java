package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What happens on the way to an answer. A provider's adapter gives the events of one reply, and the tool loop gives a
 * client's adapter those of all rounds.
 *
 * <p>A block starts, grows and ends under one index, and blocks may overlap. A client that does not stream gets only the
 * ends. Each {@code wire} is the provider's own event, where there was one.
 */
public sealed interface Event {
    /**
     * A request to {@code model} is about to start. If the last one has not ended, it has failed and this takes its place.
     *
     * @param sameApi whether its provider speaks the client's API
     */
    record RoundStarted(Model model, boolean sameApi) implements Event {}

    /** The reply is whole. Unless it is the {@code last}, the model will be asked again. */
    record RoundEnded(boolean last) implements Event {}

    /** An event that opens a reply and says nothing yet. */
    record ReplyStarted(WireForm wire) implements Event {}

    /** {@code streamed} is false for a block that was already whole when it came. */
    record BlockStarted(
            int index,
            Block block,
            boolean streamed,
            @Nullable WireForm wire) implements Event {}

    /** {@code piece} is more text or arguments. It is empty if only the provider's event says something. */
    record BlockDelta(int index, String piece, @Nullable WireForm wire) implements Event {}

    record BlockEnded(int index, Block block, @Nullable WireForm wire) implements Event {}

    /** An event that belongs to no block and has no counterpart in other APIs. */
    record ProviderEvent(WireForm wire) implements Event {}

    /** The tools of a hosted MCP server, under the names that the client knows. */
    record ToolsListed(String server, List<Tool> tools) implements Event {}

    record ToolStarted(ToolRun run) implements Event {}

    record ToolEnded(ToolRun run, ToolResult result) implements Event {}

    /** A call that runs only if the client's next request approves it. */
    record ApprovalRequested(ToolRun run) implements Event {}
}

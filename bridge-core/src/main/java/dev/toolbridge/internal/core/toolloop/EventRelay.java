package dev.toolbridge.internal.core.toolloop;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Makes one clean stream of events out of all rounds. The bridge's own calls are taken out, and the client's get the ids
 * and arguments that it expects.
 */
final class EventRelay implements EventSink {
    private static final int FIRST_UNANNOUNCED_INDEX = 1 << 30;

    /** A call of the current round. */
    private static final class CallBlock {
        final int index;
        Block block;
        /** Not null if the client is being sent it as it is written. */
        @Nullable
        String streamedAs;

        boolean handed;

        CallBlock(int index, Block block) {
            this.index = index;
            this.block = block;
        }
    }

    private final ChatRequest request;
    private final EventSink client;
    private final @Nullable StreamOutput stream;
    private final EventSink output;
    private final Map<Integer, CallBlock> calls = new LinkedHashMap<>();
    private final Set<String> handedIds = new HashSet<>();
    private EventSink next;
    private @Nullable Plan plan;
    private boolean streamsCalls;
    private boolean streamingCall;
    private boolean hidesCalls;

    EventRelay(ChatRequest request, EventSink client) {
        this.request = request;
        this.client = client;
        this.stream = request.stream() ? new StreamOutput(client) : null;
        this.output = stream != null ? stream : new BufferedOutput(client);
        this.next = output;
    }

    /** Gives the sink for the events of one request to a model. */
    EventSink startRound(Plan current, Round round) {
        plan = current;
        streamsCalls = request.stream()
                && round.allowsCalls()
                && request.original().echo().derivedId() == null
                && (request.original().echo().joinsCalls() || !current.tools().allowsBridgeCalls(round));
        streamingCall = false;
        calls.clear();
        boolean wantsJson = request.options().known().containsKey(Option.OUTPUT_FORMAT);
        boolean mayAddProse = !current.sameApi()
                || (request.stream() && !current.tools().listed().tools().isEmpty());
        JsonAnswer indirect = current.session().jsonAnswer();
        next = indirect != null
                ? new JsonAnswerRestorer(output, indirect)
                : wantsJson && mayAddProse ? new JsonAnswerFilter(output) : output;
        next.accept(new Event.RoundStarted(current.model(), current.sameApi()));
        return this;
    }

    @Override
    public void accept(Event event) {
        if (event instanceof Event.BlockDelta delta) {
            CallBlock call = calls.isEmpty() ? null : calls.get(delta.index());
            if (call == null || call.streamedAs != null) {
                next.accept(event);
            }
        } else if (event instanceof Event.BlockStarted start && start.block().kind() == Block.Kind.CALL) {
            startCall(start);
        } else if (event instanceof Event.BlockEnded end && end.block().kind() == Block.Kind.CALL) {
            endCall(end);
        } else {
            next.accept(event);
        }
    }

    private void startCall(Event.BlockStarted start) {
        Toolset tools = requireNonNull(plan).tools();
        Part.Call written = start.block().call();
        boolean forClient = tools.isForClient(written.name());
        // A call that came whole gains nothing by going first, and its reply may yet turn out to be cut off.
        boolean streams = forClient
                && streamsCalls
                && !streamingCall
                && start.streamed()
                && tools.clients().keepsArguments(written.name())
                && !(takesOneCall() && !calls.isEmpty())
                && (written.id().isEmpty()
                        || calls.values().stream()
                                .noneMatch(other -> other.block.call().id().equals(written.id())));
        hidesCalls |= !forClient;
        CallBlock call = new CallBlock(start.index(), start.block());
        calls.put(start.index(), call);
        if (streams) {
            streamingCall = true;
            call.streamedAs = idFor(written);
            next.accept(new Event.BlockStarted(
                    start.index(), forClient(start.block(), call.streamedAs), true, start.wire()));
        }
    }

    private void endCall(Event.BlockEnded end) {
        CallBlock call = calls.get(end.index());
        if (call != null) {
            call.block = end.block();
            if (call.streamedAs != null) {
                streamingCall = false;
                next.accept(new Event.BlockEnded(end.index(), forClient(end.block(), call.streamedAs), end.wire()));
            }
        }
    }

    /** Whether the client can take only one call in an answer. */
    boolean takesOneCall() {
        return request.original().echo().derivedId() != null || request.tools().isSerial();
    }

    /** Whether the client has been sent this call of the last reply as it was written, so that it must be handed over. */
    boolean wasStreamed(Part.Call written) {
        CallBlock call = blockOf(written);
        return call != null && call.streamedAs != null;
    }

    /** From now on, the client's copy of the turn lacks something that only its caller may get back. */
    void hideCalls() {
        hidesCalls = true;
    }

    /** Hands a call of the last reply to the client, unless it has it already, and returns it as the client has it. */
    Part.Call hand(Part.Call written) {
        CallBlock known = blockOf(written);
        CallBlock call =
                known != null ? known : new CallBlock(FIRST_UNANNOUNCED_INDEX + handedIds.size(), Block.of(written));
        call.handed = true;
        Block block = new Block(Block.Kind.CALL, "", written, List.of(), List.of(), call.block.wire());
        if (call.streamedAs != null) {
            return forClient(block, call.streamedAs).call();
        }
        Block shown = forClient(block, idFor(written));
        next.accept(new Event.BlockStarted(call.index, shown, false, null));
        next.accept(new Event.BlockEnded(call.index, shown, null));
        return shown.call();
    }

    private @Nullable CallBlock blockOf(Part.Call written) {
        for (CallBlock call : calls.values()) {
            Part.Call announced = call.block.call();
            if (!call.handed
                    && announced.name().equals(written.name())
                    && (announced.id().isEmpty() || announced.id().equals(written.id()))) {
                return call;
            }
        }
        return null;
    }

    private Block forClient(Block block, String id) {
        Plan current = requireNonNull(plan);
        Part.Call restored = current.tools().clients().restore(block.call());
        if (current.tools().asSent() && restored.equals(block.call())) {
            return block.withCallId(id);
        }
        // A signature is for its author alone, and the store keeps it.
        return Block.of(
                current.tools().asSent()
                        ? restored.withId(id)
                        : Part.Call.of(id, restored.name(), restored.arguments(), Extras.NONE)
                                .withFreeform(restored.freeform()));
    }

    private String idFor(Part.Call written) {
        Plan current = requireNonNull(plan);
        Function<Part.Call, String> derived = request.original().echo().derivedId();
        if (derived != null) {
            return derived.apply(current.tools().clients().restore(written));
        }
        // A provider's ids may be as plain as "call_0", and callers without a key share one identity.
        boolean usable =
                written.id().isEmpty() ? !request.original().echo().callIds() : !handedIds.contains(written.id());
        boolean keeps = current.tools().asSent() && usable && (!hidesCalls || TurnKeys.isUnguessable(written.id()));
        String id = keeps ? written.id() : TurnKeys.mintId();
        handedIds.add(id);
        return id;
    }

    /** Whether the current round could be asked again without the client hearing an answer twice. */
    boolean canRepeatRound() {
        return stream == null || !stream.isCommitted();
    }

    /** How many pieces of the current round the client has been sent. */
    long piecesSent() {
        return stream == null ? 0 : stream.pieces();
    }

    @Override
    public boolean isBehind() {
        return client.isBehind();
    }

    @Override
    public void onCaughtUp(Runnable action) {
        client.onCaughtUp(action);
    }
}

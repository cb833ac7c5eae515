package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.dialect.BadRequestException;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.CallIds;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import tools.jackson.databind.JsonNode;

/** The calls of one turn of a model, and the way to answer them. */
public final class ToolTurn {
    /** The most calls that one turn may hold. */
    public static final int MAX_CALLS = 1024;

    private final Dialect dialect;
    private final List<Part.Call> calls;

    private ToolTurn(Dialect dialect, List<Part.Call> calls) {
        this.dialect = dialect;
        this.calls = calls;
    }

    /**
     * Reads the assistant message, the whole response, a list of calls or one call; throws {@link BadRequestException}.
     * A call with no id is given one if the dialect's results need it.
     */
    public static ToolTurn read(Dialect dialect, JsonNode body) {
        List<Part.Call> calls;
        try {
            calls = callsIn(dialect, body);
        } catch (BadRequestException e) {
            refuseOtherDialect(dialect, body);
            throw e;
        }
        if (calls.isEmpty()) {
            refuseOtherDialect(dialect, body);
        }

        if (calls.size() > MAX_CALLS) {
            throw new BadRequestException("The turn has " + calls.size() + " calls; the limit is " + MAX_CALLS);
        }
        List<Part.Call> identified = new ArrayList<>(calls.size());
        for (Part.Call call : calls) {
            boolean lacksId = call.id().isEmpty() && dialect.ids().required();
            identified.add(lacksId ? call.withId(CallIds.mint()) : call);
        }
        return new ToolTurn(dialect, Collections.unmodifiableList(identified));
    }

    private static List<Part.Call> callsIn(Dialect dialect, JsonNode body) {
        List<Message> messages = dialect.readTurn(body);
        return messages.size() == 1
                ? messages.get(0).calls()
                : messages.stream().flatMap(message -> message.calls().stream()).toList();
    }

    /** An empty answer to calls in another dialect would lose them in silence. */
    private static void refuseOtherDialect(Dialect dialect, JsonNode body) {
        for (Dialect other : Dialects.all()) {
            if (!other.equals(dialect) && hasCalls(other, body)) {
                throw new BadRequestException("The body has no calls in the " + dialect.name()
                        + " dialect, but has some in another: ask for dialect=" + other.name());
            }
        }
    }

    private static boolean hasCalls(Dialect dialect, JsonNode body) {
        try {
            return callsIn(dialect, body).stream().anyMatch(call -> call.defect() == null);
        } catch (BadRequestException notThisOne) {
            return false;
        }
    }

    Dialect dialect() {
        return dialect;
    }

    public List<Part.Call> calls() {
        return calls;
    }

    /** The name that each call asks for, in call order; empty where it names none. */
    public List<String> toolNames() {
        return calls.stream().map(Part.Call::name).toList();
    }

    /** Gives each distinct call, with its place in the turn, to {@code run}, and collects the results in call order. */
    CompletableFuture<List<Part.Result>> results(BiFunction<Integer, Part.Call, CompletableFuture<Part.Result>> run) {
        if (calls.size() == 1) {
            return run.apply(0, calls.get(0)).thenApply(List::of);
        }
        List<CompletableFuture<Part.Result>> results = new ArrayList<>(calls.size());
        // The same call under the same id is one call, written twice. It must not act twice.
        Map<Identity, CompletableFuture<Part.Result>> started = new HashMap<>();
        for (Part.Call call : calls) {
            int index = results.size();
            results.add(
                    call.id().isEmpty()
                            ? run.apply(index, call)
                            : started.computeIfAbsent(new Identity(call), unused -> run.apply(index, call)));
        }
        return Futures.all(results);
    }

    /** {@code {"messages":[…]}} for these results. */
    public JsonNode answer(List<Part.Result> results) {
        return dialect.writeMessages(
                results.isEmpty() ? List.of() : List.of(Message.of(Message.Role.TOOL, results)), Notes.IGNORED);
    }

    /** Hashed by id alone, so that arguments are looked at only when ids collide. */
    private record Identity(Part.Call call) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Identity identity && call.equals(identity.call);
        }

        @Override
        public int hashCode() {
            return call.id().hashCode();
        }
    }
}

package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.model.CallIds;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.turn.TurnResult;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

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

    public List<Part.Call> calls() {
        return calls;
    }

    /** The name that each call asks for, in call order; empty where it names none. */
    public List<String> toolNames() {
        return calls.stream().map(Part.Call::name).toList();
    }

    /** The answer to the whole turn, with what was undone if it was rolled back. */
    public JsonNode answer(TurnResult result) {
        JsonNode messages = answer(result.results());
        if (result.rollback() == null) {
            return messages;
        }
        ObjectNode answer = Json.without(messages);
        ArrayNode report = answer.putArray("rollback");
        for (TurnResult.Undo undo : result.rollback()) {
            String status = switch (undo.status()) {
                case UNDONE -> "undone";
                case FAILED -> "failed";
                case UNKNOWN -> "unknown";
            };
            report.addObject()
                    .put("id", undo.call().id())
                    .put("tool", undo.call().name())
                    .put("status", status)
                    .put("detail", undo.detail());
        }
        return answer;
    }

    /** {@code {"messages":[…]}} for these results. */
    public JsonNode answer(List<Part.Result> results) {
        try {
            return write(results);
        } catch (InsufficientMemoryException e) {
            // The calls have run, so the turn must be answered. Only the results that do not fit are lost.
            return write(results.stream().map(this::ifItFits).toList());
        }
    }

    private Part.Result ifItFits(Part.Result result) {
        try {
            // Text is written as it is, so this leaves nothing to parse when it is written again.
            ToolResult plain = ResultParts.toResult(
                    ResultParts.of(result.result()), result.result().error());
            return new Part.Result(result.call(), plain, result.extras());
        } catch (InsufficientMemoryException e) {
            return dialect.failure(result.call(), CallException.insufficientMemory("The tool ran, but its result", e));
        }
    }

    private JsonNode write(List<Part.Result> results) {
        return dialect.writeMessages(
                results.isEmpty() ? List.of() : List.of(Message.of(Message.Role.TOOL, results)), Notes.IGNORED);
    }
}

package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.mcp.dialect.McpDialect;
import dev.toolbridge.internal.adapters.responses.ResponsesDialect;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.conversation.Arguments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Fits one history to the target: its order, ids, names and arguments. */
final class HistoryConversion {
    private final ToolConversion tools;
    private final Dialect target;
    private final ConversionNotes notes;

    HistoryConversion(ToolConversion tools, Dialect target, ConversionNotes notes) {
        this.tools = tools;
        this.target = target;
        this.notes = notes;
    }

    List<Message> apply(List<Message> history) {
        history.forEach(this::noteLosses);

        List<Message> converted = target.ids().fit(History.mapCalls(Wire.paired(history), this::call), notes);
        noteOpenCalls(converted);
        return converted;
    }

    /** Whether every call has a name, an id and arguments that the target takes. If so, the history needs no {@link #apply}. */
    boolean keepsCalls(List<Message> history) {
        List<Part.Call> calls =
                history.stream().flatMap(message -> message.calls().stream()).toList();
        boolean keeps = calls.stream()
                        .allMatch(call -> call.defect() == null
                                && (call.arguments().isString()
                                        == target.format().equals(ResponsesDialect.FORMAT))
                                && (call.arguments().isString()
                                        || call.arguments().isObject()))
                && calls.equals(target.ids().fit(History.mapCalls(history, this::call), Notes.IGNORED).stream()
                        .flatMap(message -> message.calls().stream())
                        .toList());
        if (keeps) {
            noteOpenCalls(history);
        }
        return keeps;
    }

    private void noteOpenCalls(List<Message> converted) {
        for (int i = converted.size() - 1; i >= 0 && converted.get(i).role() == Message.Role.ASSISTANT; i--) {
            for (Part.Call call : converted.get(i).calls()) {
                notes.add(
                        converted.get(i),
                        "the call " + (call.id().isEmpty() ? "" : '"' + call.id() + "\" ") + "to " + call.name()
                                + " has no result yet");
            }
        }
    }

    private Part.Call call(Part.Call call, Message message) {

        Part.Call special = tools.special().inOwnForm(call);
        if (special != null) {
            return special;
        }
        String name = tools.name(call.name());
        if (!name.equals(call.name()) && !tools.defines(call.name())) {
            notes.add(call.name(), "", SchemaReport.renamed(name));
        }
        if (!call.freeform()) {
            return call.with(call.id(), name, arguments(call));
        }
        if (tools.keepsProvidersOwn()) {
            return call;
        }
        notes.add(
                message,
                "made the call to the custom tool " + call.name() + " a function call, with its text under \"input\"");
        return call.asFunction().with(call.id(), name, call.asFunction().arguments());
    }

    private JsonNode arguments(Part.Call call) {
        ObjectNode written;
        try {
            written = Arguments.read(call.arguments());
        } catch (CallException malformed) {
            // It is part of what happened, and the result that follows says so.
            return call.arguments();
        }
        ObjectNode converted = tools.arguments(call.name(), written);
        boolean plainText =
                call.arguments().isString() && call.arguments().stringValue().startsWith("{");
        return plainText && converted.equals(written) ? call.arguments() : converted;
    }

    private void noteLosses(Message message) {
        noteLosses(message.extras(), message);
        for (Part part : message.parts()) {
            if (!(part instanceof Part.Opaque opaque)) {
                noteLosses(part.extras(), message);
            } else if (!opaque.extras().format().equals(target.format())
                    && !opaque.kind().equals("additional_tools")) {
                notes.add(message, ConversionNotes.leftOut(List.of(opaque.kind()), target));
            }
            if (part instanceof Part.Result result && !result.extras().format().equals(target.format())) {
                result.result().content().forEach(block -> noteLosses(block, message));
            }
            if (part instanceof Part.Call call && call.signature() != null && !target.carriesSignatures()) {
                notes.add(message, ConversionNotes.leftOut(List.of("thoughtSignature"), target));
            }
        }
    }

    private void noteLosses(Content block, Message message) {
        if (block instanceof Content.Unknown) {
            notes.add(
                    message,
                    "a result holds a block that " + target.name() + " does not know: "
                            + Excerpt.of(Json.text(block.extras()), 60));
        } else if (block instanceof Content.Link link) {
            if (ResultParts.attachmentType(link) == null && !target.equals(McpDialect.INSTANCE)) {
                notes.add(message, "wrote a result's link to " + Excerpt.of(link.uri(), 60) + " as text");
            }
        } else if (!block.extras().isEmpty()) {
            notes.add(message, ConversionNotes.leftOut(block.extras().propertyNames(), target));
        }
    }

    private void noteLosses(Extras extras, Message message) {
        if (!extras.format().equals(target.format()) && !extras.unknown().isEmpty()) {
            notes.add(message, ConversionNotes.leftOut(extras.unknown().propertyNames(), target));
        }
    }
}

package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The notes of one conversion. */
final class ConversionNotes implements Notes {
    private final Set<JsonNode> notes = new LinkedHashSet<>();

    /** @param pointer into the tool's input schema if there is a tool, else into the request */
    void add(@Nullable String tool, String pointer, String change) {
        ObjectNode note = tool == null ? Json.object() : Json.object().put("tool", tool);
        notes.add(note.put("pointer", pointer).put("change", change));
    }

    @Override
    public void add(Message message, String change) {
        add(null, message.pointer(), change);
    }

    /** The note for fields that {@code target} has no place for. */
    static String leftOut(Collection<String> fields, Dialect target) {
        return "left out "
                + Excerpt.of(fields.stream().map(field -> '"' + field + '"').collect(Collectors.joining(", ")))
                + ", which " + target.name() + " has no place for";
    }

    ArrayNode json() {
        return Json.array().addAll(notes);
    }
}

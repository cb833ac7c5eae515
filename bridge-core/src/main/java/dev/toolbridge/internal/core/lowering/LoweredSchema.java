package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.schema.WorkBudget;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A schema that a provider accepts, with the mapping between its arguments and the original's. Safe to share between
 * threads.
 */
public final class LoweredSchema {
    private final ObjectNode schema;
    private final Mapping mapping;
    private final List<Note> notes;
    private final Map<String, String> aliases;
    private final boolean usesJsonString;

    LoweredSchema(Lowered lowered, Attempt attempt) {
        this.schema = lowered.schema();
        this.mapping = lowered.mapping();
        this.notes = List.copyOf(attempt.notes);
        this.aliases = Map.copyOf(attempt.aliases);
        this.usesJsonString = attempt.usesJsonString;
    }

    private LoweredSchema(LoweredSchema other, List<Note> notes) {
        this.schema = other.schema;
        this.mapping = other.mapping;
        this.notes = notes;
        this.aliases = other.aliases;
        this.usesJsonString = other.usesJsonString;
    }

    LoweredSchema withNote(Note first) {
        return new LoweredSchema(
                this, Stream.concat(Stream.of(first), notes.stream()).toList());
    }

    /** Shared, and the original itself if that needed no change. */
    public ObjectNode schema() {
        return schema;
    }

    public List<Note> notes() {
        return notes;
    }

    /** The names that a model is shown for the arguments that were renamed, by their own names. */
    public Map<String, String> aliases() {
        return aliases;
    }

    /** Arguments of the original schema, as a model would write them for this one. Invalid parts stay as they are. */
    public JsonNode lower(JsonNode arguments) {
        try {
            return mapping == Mapping.IDENTITY ? arguments : mapping.lower(arguments, WorkBudget.full(arguments));
        } catch (WorkBudget.ExhaustedException | StackOverflowError tooCostly) {
            return arguments;
        }
    }

    /**
     * A model's arguments in the original's form. Where it ignored an encoding, they are left for repair and validation.
     *
     * @throws UnreadableException if it used an encoding wrongly
     */
    public JsonNode restore(JsonNode arguments) {
        return mapping.restore(arguments);
    }

    /** Whether every value is written as the original schema has it. */
    public boolean keepsValues() {
        return mapping == Mapping.IDENTITY;
    }

    /** False if the schema describes no argument at all. */
    public boolean takesArguments() {
        return Stream.of("properties", "patternProperties", "required", "anyOf", "oneOf", "allOf", "then", "else")
                        .anyMatch(keyword -> !schema.path(keyword).isEmpty())
                || Schemas.otherValues(schema) != null;
    }

    /** Whether some part of the arguments has to be written as JSON inside a string. */
    public boolean usesJsonString() {
        return usesJsonString;
    }
}

package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.profiles.Profiles;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.conversation.Arguments;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.lowering.LoweredSchema;
import dev.toolbridge.internal.core.lowering.Lowering;
import dev.toolbridge.internal.core.lowering.Profile;
import dev.toolbridge.internal.core.lowering.UnreadableException;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.schema.Verdict;
import dev.toolbridge.internal.core.toolloop.JsonAnswer;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import dev.toolbridge.internal.core.toolloop.Toolset;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The format that a client asks of an answer, as one model is shown it, and the way back. */
final class OutputFormat implements JsonAnswer {
    private static final SchemaCompiler COMPILER = new SchemaCompiler();

    /** Lowering wants an object at the root, so any other schema is lowered as this property of one. */
    private static final String WRAPPER = "value";

    private final ObjectNode format;
    private final @Nullable LoweredSchema lowered;
    private final boolean wrapped;
    private final boolean sendsWrapper;
    private final boolean deferred;
    private final boolean prompted;
    private final @Nullable CompiledSchema original;

    /** Null if the request asks for no JSON. */
    static @Nullable OutputFormat of(ChatRequest request, Model model, ProviderApi api, Toolset tools) {
        JsonNode asked = request.options().get(Option.OUTPUT_FORMAT);
        if (asked.isMissingNode()) {
            return null;
        }
        boolean translated = !api.format().equals(request.format());
        Abilities own = translated ? model.abilities() : model.abilities().certain();
        boolean listsTools = !tools.isEmpty() && model.tools() != Model.ToolMode.PROMPT;
        boolean deferred =
                listsTools && !(request.tools().own().isEmpty() ? model.abilities() : own).has(Ability.TOOLS_WITH_JSON);
        return new OutputFormat(asked, api, translated, deferred, asked.has("schema") && !own.has(Ability.JSON_SCHEMA));
    }

    /**
     * @param translated whether the client speaks another API; otherwise its schema is sent as it is
     * @param prompted whether the model is only told of the schema
     */
    private OutputFormat(JsonNode asked, ProviderApi api, boolean translated, boolean deferred, boolean prompted) {
        ObjectNode schema = asked.get("schema") instanceof ObjectNode given ? given : null;
        Profile profile =
                translated && !prompted ? api.outputProfile(asked.path("strict").asBoolean(false)) : null;
        this.deferred = deferred;
        this.prompted = prompted;
        // Caches get a copy, since the original would keep its whole request there.
        this.original = deferred && schema != null ? COMPILER.compile(schema.deepCopy()) : null;
        // Closed, an object of any keys could only be empty. It goes as JSON in a string, unless the client itself has
        // asked for strict mode.
        boolean shapeless = schema != null
                && profile != null
                && Json.without(schema, "title", "description", "$schema")
                        .equals(Json.object().put("type", "object"))
                && !profile.equals(Profiles.GEMINI_OUTPUT);
        profile = shapeless && api.needsObjectAnswer() ? null : profile;
        this.wrapped = schema != null
                && profile != null
                && (shapeless
                        || !Wire.text(schema, "type").equals("object")
                        || schema.has("anyOf")
                        || schema.has("oneOf"));
        this.sendsWrapper = wrapped && (shapeless || api.needsObjectAnswer());
        this.lowered = schema == null || profile == null
                ? null
                : Lowering.lowerForRequest(wrapped ? wrapper(schema) : schema, profile);
        this.format = Json.without(asked);
        if (lowered != null) {
            ObjectNode whole = lowered.schema();
            boolean unchanged = wrapped && !sendsWrapper && lowered.notes().isEmpty();
            format.set(
                    "schema",
                    unchanged
                            ? schema
                            : !wrapped || sendsWrapper
                                    ? whole
                                    : Json.without(whole.path("properties").path(WRAPPER))
                                            .setAll(Json.copy(whole).retain("$defs")));
        }
    }

    private static ObjectNode wrapper(ObjectNode schema) {
        ObjectNode wrapper = Json.object()
                .put("type", "object")
                .put("additionalProperties", false)
                .set("required", Json.array().add(WRAPPER));
        CanonicalSchema canonical = CanonicalSchema.of(schema);
        wrapper.putObject("properties").set(WRAPPER, canonical.root());
        return canonical.definitions().isEmpty() ? wrapper : wrapper.set("$defs", canonical.definitions());
    }

    /** The option for the provider. */
    ObjectNode format() {
        return format;
    }

    /** What is restored is no loss, but a constraint that is only described is. */
    void note(RequestNotes notes) {
        if (lowered != null) {
            lowered.notes().stream()
                    .filter(note -> note.change().contains("into the description"))
                    .limit(5)
                    .forEach(note -> notes.add("In the answer's schema, " + note.change()));
        }
    }

    /** Whether the answer can be passed on as it is written. */
    boolean isDirect() {
        return !deferred && !prompted && !sendsWrapper && (lowered == null || lowered.keepsValues());
    }

    @Override
    public boolean isDeferred() {
        return deferred;
    }

    @Override
    public @Nullable String restore(String written) {
        String text = Arguments.unfenced(written);
        try {
            JsonNode value = Json.parse(text);
            JsonNode restored = value;
            if (lowered != null) {
                restored =
                        lowered.restore(wrapped && !sendsWrapper ? Json.object().set(WRAPPER, value) : value);
                restored = wrapped && restored.has(WRAPPER) ? restored.get(WRAPPER) : restored;
            }
            Verdict verdict = original == null ? null : original.checkQuickly(restored, false);
            return verdict != null && !verdict.violations().isEmpty()
                    ? null
                    : restored.equals(value) ? text : Json.text(restored);
        } catch (MalformedJsonException | UnreadableException notAsAsked) {
            return null;
        }
    }
}

package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.Efforts;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** What Chat Completions and Responses say in the same way, though under different paths. */
public abstract class OpenAiFitter implements BodyFitter {
    private static final List<String> OPTIONAL_IN_BOTH = List.of(
            "temperature",
            "top_p",
            "user",
            "safety_identifier",
            "service_tier",
            "metadata",
            "prompt_cache_key",
            "prompt_cache_retention",
            "prompt_cache_options",
            "parallel_tool_calls",
            "tool_choice");

    private final FieldPaths paths;
    private final String format;
    private final String schema;

    /**
     * @param format the path of the answer's format
     * @param schema the path of its schema
     * @param optional the optional fields that only this API has
     */
    protected OpenAiFitter(String effort, String history, String format, String schema, List<String> optional) {
        this.paths = new FieldPaths(
                "temperature",
                "top_p",
                effort,
                history,
                Stream.concat(OPTIONAL_IN_BOTH.stream(), optional.stream()).toList());
        this.format = format;
        this.schema = schema;
    }

    @Override
    public final FieldPaths paths() {
        return paths;
    }

    @Override
    public Reasoning reasoning(OutgoingBody body) {
        if (!body.has(paths.effort())) {
            return Reasoning.UNSAID;
        }
        return body.text(paths.effort()).equals(Efforts.NONE) ? Reasoning.OFF : Reasoning.ON;
    }

    @Override
    public final @Nullable JsonNode outputSchema(OutgoingBody body) {
        return body.text(format + ".type").startsWith("json_") ? Json.without(body.get(schema)) : null;
    }

    @Override
    public final void removeOutputSchema(OutgoingBody body, boolean keepsJson) {
        body.remove(format);
        if (keepsJson) {
            body.set(format + ".type", "json_object");
        }
    }
}

package dev.toolbridge.internal.adapters.gemini;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.IdRule;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.profiles.Profiles;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.LoweredSchema;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** {@code generateContent}. */
public final class GeminiDialect extends Dialect {
    public static final String FORMAT = "gemini";

    /**
     * Stands in for the signature that Gemini 3 demands, on calls that another model made. The field is base64. Google
     * spells this value with underscores, which gives the same bytes but which its Java SDK cannot read.
     */
    public static final String UNSIGNED = "skip/thought/signature/validator";

    private static final IdRule IDS = IdRule.optional();

    /** Schemas go in {@code parametersJsonSchema}. */
    public static final Dialect JSON_SCHEMA = new GeminiDialect(false);
    /** Schemas go in {@code parameters}, a subset of OpenAPI's. */
    public static final Dialect OPENAPI = new GeminiDialect(true);

    private final boolean openApi;

    private GeminiDialect(boolean openApi) {
        super(openApi ? "gemini-openapi" : "gemini", FORMAT, openApi ? Profiles.GEMINI_OPENAPI : Profiles.GEMINI, IDS);
        this.openApi = openApi;
    }

    @Override
    public boolean carriesSignatures() {
        return true;
    }

    @Override
    public ObjectNode writeTools(List<OfferedTool> tools) {
        ObjectNode body = Json.object();
        ArrayNode list = body.putArray("tools");
        // An entry with no declarations is refused.
        if (!tools.isEmpty()) {
            ArrayNode declarations = list.addObject().putArray("functionDeclarations");
            tools.forEach(tool -> tool.extras().onto(FORMAT, declare(tool, declarations.addObject())));
        }
        return body;
    }

    private ObjectNode declare(OfferedTool tool, ObjectNode json) {
        if (!openApi) {
            return tool.declare(json, "parametersJsonSchema");
        }
        LoweredSchema lowered = requireNonNull(tool.lowered());
        tool.declare(json, null);
        return lowered.takesArguments() ? json.set("parameters", GeminiSchemas.withoutNulls(lowered.schema())) : json;
    }

    @Override
    public List<Message> readTurn(JsonNode turn) {
        return List.of(GeminiReader.turn(turn));
    }

    @Override
    public void readMessage(JsonNode json, int position, List<Message> messages) {
        Wire.addSplit(GeminiReader.content(json, position), messages);
    }

    @Override
    public ObjectNode writeMessages(List<Message> messages, Notes notes) {
        return new GeminiWriter(notes).write(messages);
    }

    @Override
    public ObjectNode errorBody(int status, String message) {
        String name = switch (status) {
            case 401 -> "UNAUTHENTICATED";
            case 403 -> "PERMISSION_DENIED";
            case 404 -> "NOT_FOUND";
            case 409 -> "ABORTED";
            case 429 -> "RESOURCE_EXHAUSTED";
            case 501 -> "UNIMPLEMENTED";
            case 502, 503 -> "UNAVAILABLE";
            case 408, 504 -> "DEADLINE_EXCEEDED";
            default -> status >= 500 ? "INTERNAL" : "INVALID_ARGUMENT";
        };
        ObjectNode body = Json.object();
        body.putObject("error").put("code", status).put("message", message).put("status", name);
        return body;
    }
}

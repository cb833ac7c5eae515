package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.anthropic.AnthropicDialect;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.gemini.GeminiDialect;
import dev.toolbridge.internal.adapters.gemini.GeminiSchemas;
import dev.toolbridge.internal.adapters.gemini.ProtoJson;
import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.adapters.mcp.dialect.McpDialect;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.responses.ResponsesDialect;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads tool definitions. Each dialect's form tells itself from the others, so none has to be named. */
public final class DefinitionReader {
    /** What MCP says of a tool beyond its schemas. A definition in any form may say it too. */
    private static final String[] MCP_FIELDS = {"title", "annotations", "icons", "_meta"};

    private static final List<String> INPUT_KEYS =
            List.of("input_schema", "parametersJsonSchema", "parameters_json_schema", "parameters");
    static final List<String> OUTPUT_KEYS =
            List.of("outputSchema", "output_schema", "responseJsonSchema", "response_json_schema", "response");

    private DefinitionReader() {}

    /** A tool, the dialect that it was written in, and what else that said. */
    record Definition(Tool tool, Dialect dialect, Extras extras) {}

    /** One function in any provider's form, or MCP's. Throws {@link BadRequestException}. */
    public static Tool read(JsonNode json) {
        List<JsonNode> entries = unwrap(json);
        if (entries.size() != 1) {
            throw new BadRequestException("expected one function but found " + entries.size());
        }
        Definition definition = read(entries.get(0), null);
        if (definition == null) {
            throw new BadRequestException(
                    "expected a function with a \"name\" but found " + Excerpt.of(Json.text(json), 80));
        }
        return definition.tool();
    }

    /** The declarations in one of Gemini's entries, then what else it holds; any other entry as it is. */
    static List<JsonNode> unwrap(JsonNode entry) {
        if (!isGeminiEntry(entry)) {
            return List.of(entry);
        }
        ObjectNode fields = ProtoJson.fields(entry);
        List<JsonNode> entries = new ArrayList<>();
        Wire.oneOrMany(fields.path("functionDeclarations")).forEach(entries::add);
        fields.remove("functionDeclarations");
        if (!fields.isEmpty()) {
            entries.add(fields);
        }
        return entries;
    }

    static boolean isGeminiEntry(JsonNode entry) {
        return entry.has("functionDeclarations") || entry.has("function_declarations");
    }

    /**
     * Null for a tool that is no function, such as a provider's own web search.
     *
     * @param assumed the dialect of a definition that several would write alike
     */
    static @Nullable Definition read(JsonNode json, @Nullable Dialect assumed) {
        if (!json.isObject()) {
            throw new BadRequestException("a tool must be an object, not " + Excerpt.of(Json.text(json), 40));
        }
        if (json.path("function").has("arguments")
                || json.has("functionCall")
                || Wire.text(json, "type").equals("tool_use")) {
            throw new BadRequestException(
                    "this is a call, not a tool's definition; a call belongs inside the model's message");
        }
        Dialect dialect = dialectOf(json, assumed);
        if (dialect == null) {
            // A provider's own tool has a type, or with Gemini is a key that holds its settings.
            if (json.has("type") || json.valueStream().allMatch(value -> value.isObject() || value.isNull())) {
                return null;
            }
            throw new BadRequestException("a tool needs a \"name\"");
        }
        ObjectNode fields = Json.without(json, "function", "type");
        fields.setAll(Json.objectAt(json, "function"));
        String name = Wire.text(fields, "name");
        if (name.isEmpty()) {
            throw new BadRequestException("a tool needs a \"name\"");
        }
        if (dialect.equals(McpDialect.INSTANCE)) {
            schema(fields, List.of("inputSchema"), name, false);
            fields.removeIf(JsonNode::isNull);
            Tool tool = ToolCodec.readTool(fields);
            return new Definition(
                    tool, dialect, Extras.of(dialect.format(), fields, "name", "description", "inputSchema"));
        }
        boolean gemini = dialect.format().equals(GeminiDialect.FORMAT);
        ObjectNode input = schema(fields, INPUT_KEYS, name, gemini);
        Tool tool = new Tool(
                name,
                Json.string(fields, "description"),
                input == null || input.isEmpty()
                        ? Json.object().put("type", "object").set("properties", Json.object())
                        : input,
                schema(fields, OUTPUT_KEYS, name, gemini),
                Extras.NONE.spelled(fields, MCP_FIELDS).spelling());
        if (input == null) {
            refuseMisplacedSchema(fields, name);
        }
        fields.remove(INPUT_KEYS);
        if (!dialect.equals(AnthropicDialect.INSTANCE)) {
            fields.remove("strict");
        }
        return new Definition(tool, dialect, Extras.of(dialect.format(), fields, "name", "description"));
    }

    /** Else a misspelt key would make a tool that takes nothing. */
    private static void refuseMisplacedSchema(ObjectNode fields, String name) {
        fields.forEachEntry((key, value) -> {
            if (!OUTPUT_KEYS.contains(key) && (key.equals("properties") || value.has("properties"))) {
                throw new BadRequestException("\"" + Excerpt.of(name) + "\" has a schema under \"" + Excerpt.of(key)
                        + "\"; it belongs under \"parameters\"");
            }
        });
    }

    private static @Nullable ObjectNode schema(JsonNode fields, List<String> keys, String name, boolean gemini) {
        for (String key : keys) {
            if (fields.get(key) instanceof ObjectNode schema) {
                boolean openApi = GeminiSchemas.isGeminis(schema)
                        || (gemini && (key.equals("parameters") || key.equals("response")));
                return openApi ? GeminiSchemas.toJsonSchema(schema) : schema;
            }
            if (fields.hasNonNull(key)) {
                throw new BadRequestException("the \"" + key + "\" of \"" + Excerpt.of(name) + "\" is not an object");
            }
        }
        return null;
    }

    static @Nullable Dialect dialectOf(JsonNode json, @Nullable Dialect assumed) {
        String type = Wire.text(json, "type");
        if (json.hasNonNull("function")) {
            return json.path("function").path("strict").booleanValue(false) ? ChatDialect.STRICT : ChatDialect.PLAIN;
        }
        if (json.has("inputSchema")) {
            return McpDialect.INSTANCE;
        }
        if (json.has("input_schema")) {
            return AnthropicDialect.INSTANCE;
        }
        if (type.equals("function")) {
            return json.path("strict").booleanValue(false) ? ResponsesDialect.STRICT : ResponsesDialect.PLAIN;
        }
        if (!type.isEmpty()
                || !(json.has("name") || json.has("description") || json.has("parameters") || json.isEmpty())) {
            return null;
        }
        if (json.hasNonNull("parametersJsonSchema") || json.hasNonNull("parameters_json_schema")) {
            return GeminiDialect.JSON_SCHEMA;
        }
        boolean gemini = assumed != null && assumed.format().equals(GeminiDialect.FORMAT);
        if (json.hasNonNull("parameters")) {
            return gemini || GeminiSchemas.isGeminis(json.get("parameters"))
                    ? GeminiDialect.OPENAPI
                    : ChatDialect.LEGACY;
        }
        return assumed == null ? ChatDialect.LEGACY : assumed;
    }
}

package dev.toolbridge.internal.adapters.anthropic;

import static dev.toolbridge.internal.adapters.anthropic.AnthropicDialect.FORMAT;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Reads the content blocks of the Messages API. */
final class AnthropicReader {
    private AnthropicReader() {}

    static boolean isCall(JsonNode block) {
        return Wire.text(block, "type").equals("tool_use");
    }

    static Part part(JsonNode block) {
        String type = Wire.text(block, "type");
        Part known = switch (type) {
            case "text" -> new Part.Text(Wire.text(block, "text"), Extras.of(FORMAT, block, "type", "text"));
            case "image" -> media(block, Attachments.ANY_IMAGE);
            case "document" -> media(block, Attachments.PDF);
            case "search_result" ->
                quoted(
                        Wire.text(block, "title") + " <" + Wire.text(block, "source") + ">\n"
                                + text(block.path("content")),
                        block);
            case "tool_use" -> call(Wire.withArgumentsAt("input", block));
            case "tool_result" -> result(block);
            default -> null;
        };
        return known == null ? Wire.opaque(FORMAT, type, block) : known;
    }

    private static @Nullable Part media(JsonNode block, String assumedType) {
        JsonNode source = block.path("source");
        String title = Json.string(block, "title");
        Extras extras = Extras.of(FORMAT, block, "type", "source", "title");
        return switch (Wire.text(source, "type")) {
            case "base64" ->
                Attachments.inline(
                        requireNonNullElse(Json.string(source, "media_type"), assumedType),
                        Wire.text(source, "data"),
                        title,
                        extras);
            case "url" -> Attachments.fromUrl(Wire.text(source, "url"), assumedType, title, extras);
            case "text" -> quoted(Wire.text(source, "data"), block);
            case "content" ->
                source.path("content").findValue("source") == null ? quoted(text(source.path("content")), block) : null;
            default -> null;
        };
    }

    /** A block that other formats can only carry as its text. */
    private static Part.Text quoted(String text, JsonNode block) {
        String[] known = {"type", "source", "title", "content"};
        return new Part.Text(text, Extras.of(FORMAT, block, known).spelled(block, known));
    }

    private static String text(JsonNode content) {
        return content.isString()
                ? content.stringValue()
                : content.valueStream().map(block -> Wire.text(block, "text")).collect(Collectors.joining("\n"));
    }

    private static Part.Call call(JsonNode block) {
        return Part.Call.of(
                Wire.id(block, "id"),
                Json.string(block, "name"),
                block.path("input"),
                Extras.of(FORMAT, block, "type", "id", "name", "input"));
    }

    private static Part.Result result(JsonNode block) {
        boolean error = block.path("is_error").booleanValue(false)
                || Wire.text(block, "status").equals("failed");
        ToolResult result = Results.read(block.path("content"), error, AnthropicReader::part);
        Extras extras = Extras.of(FORMAT, block, "type", "tool_use_id", "content", "is_error");
        return new Part.Result(
                Part.Call.reference(Wire.id(block, "tool_use_id"), null),
                result,
                result.structured() == null ? extras.spelled(block, "content", "is_error") : extras);
    }
}

package dev.toolbridge.internal.adapters.dialect;

import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import tools.jackson.databind.JsonNode;

/** What dialects share in writing and reading results. */
public final class Results {
    private static final String ERROR_MARK = "Error:";

    private Results() {}

    /** As {@link ResultParts#of}, with a notice for each piece of media that is not {@code carried}. */
    public static List<Part> parts(ToolResult result, Predicate<Part.Media> carried, Message message, Notes notes) {
        List<Part> parts = ResultParts.of(result);
        parts.replaceAll(part -> part instanceof Part.Media media && !carried.test(media)
                ? Part.text(Results.notice(media, message, notes))
                : part);
        return parts;
    }

    /** The text that stands in for media which a dialect cannot carry. */
    public static String notice(Part.Media media, Message message, Notes notes) {
        notes.add(
                message,
                "replaced an attachment (" + Attachments.describe(media)
                        + ") by a notice: the target has no place for it");
        return notice(media);
    }

    public static String notice(Part.Media media) {
        return "[Attachment not shown: " + Attachments.describe(media) + "]";
    }

    /** Marks a failure, for a dialect that has no flag for it. */
    public static String flagged(String text, boolean error) {
        if (!error || text.startsWith(ERROR_MARK)) {
            return text;
        }
        return ERROR_MARK + " " + (text.isEmpty() ? "the tool failed" : text);
    }

    /** Reads the content of a result in a dialect that has no error flag. Data in place of text is taken as data. */
    public static ToolResult readUnflagged(JsonNode content, Function<JsonNode, Part> readBlock) {
        ToolResult result = read(content, false, readBlock);
        boolean error = !result.content().isEmpty()
                && result.content().get(0) instanceof Content.Text first
                && first.text().startsWith(ERROR_MARK);
        return error ? new ToolResult(result.content(), result.structured(), true, result.extras()) : result;
    }

    /** Reads content that should be text or a list of blocks. Anything else is taken as data. */
    public static ToolResult read(JsonNode content, boolean error, Function<JsonNode, Part> readBlock) {
        if (content.isString()) {
            return new ToolResult(List.of(Content.text(content.stringValue())), null, error, Json.object());
        }
        if (!isBlocks(content)) {
            return new ToolResult(ToolResult.json(content).content(), content, error, Json.object());
        }
        return ResultParts.toResult(Wire.parts(content, -1, readBlock), error);
    }

    private static boolean isBlocks(JsonNode content) {
        return content.isNull()
                || content.isMissingNode()
                || (content.isArray()
                        && content.valueStream()
                                .allMatch(block -> block.path("type").isString()));
    }
}

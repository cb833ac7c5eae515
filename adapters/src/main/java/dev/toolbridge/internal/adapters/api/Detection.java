package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.anthropic.AnthropicDialect;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.gemini.GeminiDialect;
import dev.toolbridge.internal.adapters.mcp.dialect.McpDialect;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.prompt.CallParser;
import dev.toolbridge.internal.adapters.prompt.PromptDialect;
import dev.toolbridge.internal.adapters.responses.ResponsesDialect;
import dev.toolbridge.internal.core.conversation.Part;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Tells a dialect by the marks that only it leaves. */
final class Detection {
    private Detection() {}

    /** The history decides the format, and the tools its variant. Plain talk reads the same in most, so as {@code openai}. */
    static Dialect of(JsonNode tools, JsonNode messages) {
        Dialect ofMessages = ofMessages(messages);
        Dialect ofTools = ofTools(tools);
        if (ofMessages == null) {
            if (messages.valueStream().anyMatch(Detection::hasTaggedCall)) {
                return PromptDialect.INSTANCE;
            }
            boolean chat = messages.valueStream().anyMatch(message -> message.has("content"));
            boolean readsChat = ofTools != null
                    && !ofTools.equals(McpDialect.INSTANCE)
                    && !ofTools.format().equals(GeminiDialect.FORMAT);
            return ofTools == null || (chat && !readsChat) ? ChatDialect.PLAIN : ofTools;
        }
        return ofTools != null
                        && ofTools.format().equals(ofMessages.format())
                        && ofTools.ids().equals(ofMessages.ids())
                ? ofTools
                : ofMessages;
    }

    private static @Nullable Dialect ofTools(JsonNode tools) {
        for (JsonNode entry : tools) {
            for (JsonNode tool : DefinitionReader.unwrap(entry)) {
                Dialect dialect = DefinitionReader.dialectOf(
                        tool, DefinitionReader.isGeminiEntry(entry) ? GeminiDialect.JSON_SCHEMA : null);
                if (dialect != null) {
                    return dialect;
                }
            }
        }
        return null;
    }

    /** Null if nothing in them belongs to one dialect alone. */
    static @Nullable Dialect ofMessages(JsonNode messages) {
        for (JsonNode message : messages) {
            Dialect dialect = ofMessage(message);
            if (dialect != null) {
                return dialect;
            }
        }
        return null;
    }

    static boolean isMessage(JsonNode json) {
        return json.has("role") || ofMessage(json) != null;
    }

    private static @Nullable Dialect ofMessage(JsonNode message) {
        String role = Wire.text(message, "role");
        if (message.has("jsonrpc") || message.has("method")) {
            return McpDialect.INSTANCE;
        }
        if (message.has("parts")) {
            return GeminiDialect.JSON_SCHEMA;
        }
        if (role.equals("tool") || !message.path("tool_calls").isEmpty()) {
            return ChatDialect.PLAIN;
        }
        if (role.equals("function") || message.hasNonNull("function_call")) {
            return ChatDialect.LEGACY;
        }
        String type = Wire.text(message, "type");
        if (type.equals("reasoning")
                || type.endsWith("_call")
                || type.endsWith("_call_output")
                || type.equals("item_reference")
                || type.equals("additional_tools")) {
            return ResponsesDialect.PLAIN;
        }
        for (JsonNode block : message.path("content")) {
            Dialect dialect = switch (Wire.text(block, "type")) {
                case "input_text", "output_text", "input_image", "input_file" -> ResponsesDialect.PLAIN;
                case "tool_use", "tool_result", "redacted_thinking" -> AnthropicDialect.INSTANCE;
                case "image_url", "file" -> ChatDialect.PLAIN;
                default -> block.has("source") || block.has("signature") ? AnthropicDialect.INSTANCE : null;
            };
            if (dialect != null) {
                return dialect;
            }
        }
        return null;
    }

    private static boolean hasTaggedCall(JsonNode message) {
        return Wire.text(message, "role").equals("assistant")
                && CallParser.parse(Wire.text(message, "content")).stream().anyMatch(Part.Call.class::isInstance);
    }
}

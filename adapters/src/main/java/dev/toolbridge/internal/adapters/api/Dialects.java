package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.anthropic.AnthropicDialect;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.gemini.GeminiDialect;
import dev.toolbridge.internal.adapters.mcp.dialect.McpDialect;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.prompt.PromptDialect;
import dev.toolbridge.internal.adapters.responses.ResponsesDialect;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;

/** Every dialect, by name. */
public final class Dialects {
    private static final List<Dialect> ALL = List.of(
            McpDialect.INSTANCE,
            ChatDialect.PLAIN,
            ChatDialect.STRICT,
            ChatDialect.LEGACY,
            ResponsesDialect.PLAIN,
            ResponsesDialect.STRICT,
            AnthropicDialect.INSTANCE,
            AnthropicDialect.STRICT,
            GeminiDialect.JSON_SCHEMA,
            GeminiDialect.OPENAPI,
            PromptDialect.INSTANCE);

    private Dialects() {}

    public static List<Dialect> all() {
        return ALL;
    }

    /** Throws a {@link BadRequestException} that lists the names. */
    public static Dialect named(String name) {
        for (Dialect dialect : ALL) {
            if (dialect.name().equals(name)) {
                return dialect;
            }
        }
        throw new BadRequestException("Unknown dialect \"" + Excerpt.of(name) + "\". The dialects are " + names());
    }

    static String names() {
        return String.join(", ", ALL.stream().map(Dialect::name).toList());
    }
}

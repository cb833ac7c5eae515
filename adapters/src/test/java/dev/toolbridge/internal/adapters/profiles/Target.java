package dev.toolbridge.internal.adapters.profiles;

import dev.toolbridge.internal.core.lowering.LoweredSchema;
import dev.toolbridge.internal.core.lowering.Lowering;
import dev.toolbridge.internal.core.schema.RuleLinter;
import java.util.EnumMap;
import java.util.Map;
import tools.jackson.databind.node.ObjectNode;

/** Each profile, with the names under which the lint rules know it. */
enum Target {
    OPENAI("openai", ""),
    OPENAI_STRICT("openai-strict", ""),
    ANTHROPIC("anthropic", ""),
    ANTHROPIC_STRICT("anthropic-strict", ""),
    GEMINI("gemini", "parametersJsonSchema"),
    GEMINI_OPENAPI("gemini", "parameters");

    private static final Map<Target, RuleLinter> LINTERS = new EnumMap<>(Target.class);

    private final String dialect;
    private final String field;

    Target(String dialect, String field) {
        this.dialect = dialect;
        this.field = field;
    }

    LoweredSchema lower(ObjectNode schema) {
        return lower(schema, Integer.MAX_VALUE);
    }

    LoweredSchema lower(ObjectNode schema, int maxBytes) {
        return Lowering.lower(
                schema,
                switch (this) {
                    case OPENAI -> Profiles.OPENAI;
                    case OPENAI_STRICT -> Profiles.OPENAI_STRICT;
                    case ANTHROPIC -> Profiles.ANTHROPIC;
                    case ANTHROPIC_STRICT -> Profiles.ANTHROPIC_STRICT;
                    case GEMINI -> Profiles.GEMINI;
                    case GEMINI_OPENAPI -> Profiles.GEMINI_OPENAPI;
                },
                maxBytes);
    }

    RuleLinter linter() {
        return LINTERS.computeIfAbsent(this, first -> new RuleLinter(dialect, field));
    }
}

package dev.toolbridge.internal.netty.config;

import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A service whose address goes without saying.
 *
 * @param keyVariables where its SDKs look for the key
 * @param models globs for the names of its models; empty if other services use the same names
 */
public record KnownProvider(String name, String type, URI baseUrl, List<String> keyVariables, List<String> models) {
    public static final List<KnownProvider> ALL = List.of(
            of("openai", "openai", "https://api.openai.com/v1", "OPENAI_API_KEY", "gpt-*", "chatgpt-*", "o?", "o?-*"),
            of("anthropic", "anthropic", "https://api.anthropic.com/v1", "ANTHROPIC_API_KEY", "claude-*"),
            of(
                    "gemini",
                    "gemini",
                    "https://generativelanguage.googleapis.com/v1beta",
                    "GEMINI_API_KEY GOOGLE_API_KEY",
                    "gemini-*",
                    "gemma-*"),
            of("xai", "openai", "https://api.x.ai/v1", "XAI_API_KEY", "grok-*"),
            of("deepseek", "openai", "https://api.deepseek.com/v1", "DEEPSEEK_API_KEY", "deepseek-*"),
            of("mistral", "openai", "https://api.mistral.ai/v1", "MISTRAL_API_KEY", "*stral-*"),
            of("openrouter", "openai", "https://openrouter.ai/api/v1", "OPENROUTER_API_KEY", "*/*"),
            of("groq", "openai", "https://api.groq.com/openai/v1", "GROQ_API_KEY"),
            of("together", "openai", "https://api.together.xyz/v1", "TOGETHER_API_KEY"),
            of("cerebras", "openai", "https://api.cerebras.ai/v1", "CEREBRAS_API_KEY"),
            new KnownProvider("ollama", "openai", URI.create("http://127.0.0.1:11434/v1"), List.of(), List.of()));

    private static KnownProvider of(String name, String type, String baseUrl, String keyVariables, String... models) {
        return new KnownProvider(name, type, URI.create(baseUrl), List.of(keyVariables.split(" ")), List.of(models));
    }

    public static Optional<KnownProvider> at(URI baseUrl) {
        return ALL.stream().filter(known -> known.baseUrl.equals(baseUrl)).findFirst();
    }

    /** The service that an entry without a {@code baseUrl} means: the one of its name, or else the vendor of its API. */
    static KnownProvider meantBy(String name, @Nullable String type) {
        String vendor = type == null || type.equals("responses") ? "openai" : type;
        return Stream.of(name, vendor)
                .flatMap(wanted -> ALL.stream().filter(known -> known.name.equalsIgnoreCase(wanted)))
                .filter(known -> type == null || known.type.equals(vendor))
                .findFirst()
                .orElseThrow();
    }
}

package dev.toolbridge.internal.adapters.chat;

import dev.toolbridge.internal.adapters.anthropic.MessagesApi;
import dev.toolbridge.internal.adapters.gemini.GenerateApi;
import dev.toolbridge.internal.adapters.openai.ChatApi;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.responses.ResponsesApi;
import java.util.Map;

/** A kind of API, and the headers that the config adds to its requests. */
public record Provider(ProviderApi api, Map<String, String> headers) {

    /** {@code type} is one that the config allows. */
    public static Provider of(String type, Map<String, String> headers) {
        ProviderApi api = switch (type) {
            case "openai" -> ChatApi.INSTANCE;
            case "responses" -> ResponsesApi.INSTANCE;
            case "anthropic" -> MessagesApi.INSTANCE;
            case "gemini" -> GenerateApi.INSTANCE;
            default -> throw new IllegalArgumentException("Unknown type of provider: " + type);
        };
        return new Provider(api, headers);
    }
}

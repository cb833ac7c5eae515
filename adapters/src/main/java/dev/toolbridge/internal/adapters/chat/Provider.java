package dev.toolbridge.internal.adapters.chat;

import dev.toolbridge.internal.adapters.anthropic.messages.MessagesApi;
import dev.toolbridge.internal.adapters.gemini.generate.GenerateApi;
import dev.toolbridge.internal.adapters.openai.chat.ChatApi;
import dev.toolbridge.internal.adapters.openai.responses.ResponsesApi;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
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

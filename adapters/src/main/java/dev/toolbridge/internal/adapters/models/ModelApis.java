package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.adapters.anthropic.MessagesApi;
import dev.toolbridge.internal.adapters.anthropic.MessagesInbound;
import dev.toolbridge.internal.adapters.gemini.GenerateApi;
import dev.toolbridge.internal.adapters.gemini.GenerateInbound;
import dev.toolbridge.internal.adapters.inbound.InboundApi;
import dev.toolbridge.internal.adapters.openai.ChatApi;
import dev.toolbridge.internal.adapters.openai.ChatInbound;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.responses.ResponsesApi;
import dev.toolbridge.internal.adapters.responses.ResponsesInbound;
import java.net.URI;
import java.util.List;

/** The APIs that the bridge speaks to clients and to providers. */
public final class ModelApis {
    private ModelApis() {}

    /** Where several share a route, the first serves a request that bears the marks of none. */
    public static List<InboundApi> inbound() {
        return List.of(new ChatInbound(), new ResponsesInbound(), new MessagesInbound(), new GenerateInbound());
    }

    /** {@code type} is one that the config allows. Vertex AI is known by the publisher at the end of its base URL. */
    public static ProviderApi provider(String type, URI baseUrl) {
        boolean onVertex = baseUrl.getRawPath().matches(".*/publishers/[^/]+/?");
        return switch (type) {
            case "openai" -> ChatApi.INSTANCE;
            case "responses" -> ResponsesApi.INSTANCE;
            case "anthropic" -> onVertex ? MessagesApi.ON_VERTEX : MessagesApi.INSTANCE;
            case "gemini" -> onVertex ? GenerateApi.ON_VERTEX : GenerateApi.INSTANCE;
            default -> throw new IllegalArgumentException("Unknown type of provider: " + type);
        };
    }
}

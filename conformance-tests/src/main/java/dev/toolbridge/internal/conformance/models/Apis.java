package dev.toolbridge.internal.conformance.models;

import java.util.List;

/** The model APIs that the runner speaks. */
public final class Apis {
    public static final ModelApi OPENAI = new ChatCompletionsApi();
    public static final List<ModelApi> ALL = List.of(OPENAI, new ResponsesApi(), new MessagesApi(), new GeminiApi());

    private Apis() {}
}

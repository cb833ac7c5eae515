package dev.toolbridge.internal.adapters.inbound;

import dev.toolbridge.internal.core.chat.ListedModel;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongFunction;
import tools.jackson.databind.JsonNode;

/** One route of an API. In its path, {@code {name}} stands for {@link ApiCall#pathParameter}. */
public sealed interface ApiRoute {
    String path();

    default String method() {
        return "POST";
    }

    /** Runs the tool loop. */
    record Conversation(String path) implements ApiRoute {}

    /** Takes a conversation's request, and answers with a guess at its cost. */
    record CostEstimate(String path) implements ApiRoute {}

    /** Takes a conversation's request, and answers with its input tokens. */
    record TokenCount(String path, LongFunction<JsonNode> answer) implements ApiRoute {}

    record ModelList(String path, Function<List<ListedModel>, JsonNode> answer) implements ApiRoute {
        @Override
        public String method() {
            return "GET";
        }
    }

    record ModelDetail(String path, Function<ListedModel, JsonNode> answer) implements ApiRoute {
        @Override
        public String method() {
            return "GET";
        }
    }

    /** A route that the API answers by itself, without a body. */
    record Plain(String method, String path, Function<ApiCall, CompletableFuture<JsonNode>> answer)
            implements ApiRoute {}
}

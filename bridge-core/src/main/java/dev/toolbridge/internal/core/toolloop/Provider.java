package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.turn.ToolFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A service that runs models. */
public interface Provider {
    /** The API that it speaks. */
    String format();

    /** The most tools that one request may offer. */
    int maxTools();

    /** What is taken for granted of {@code model}, going by its family. */
    default Map<Ability, JsonNode> assumedAbilities(Model model) {
        return Map.of();
    }

    /** What in the request rules out adding tools to it, such as a field's name; null if nothing does. */
    default @Nullable String obstacleToTools(ChatRequest request, Model model) {
        return null;
    }

    /** How {@code model} is shown a tool. A {@code strict} one holds it to the schema, where the API can. */
    ToolFormat toolFormat(Model model, boolean strict);

    /** Called off the loop. Throws a {@link ModelException} if the model cannot take the request. */
    ModelSession open(ChatRequest request, Model model, Toolset tools, RequestNotes notes);

    /** Its own list of models. Empty if it gives none, since chat works without. */
    CompletableFuture<List<ListedModel>> listModels(CallContext context);

    /** Sends a request without a body, for state that it holds. {@code target} follows its base URL. */
    CompletableFuture<JsonNode> send(String method, String target, CallContext context);
}

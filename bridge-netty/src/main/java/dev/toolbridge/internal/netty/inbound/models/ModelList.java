package dev.toolbridge.internal.netty.inbound.models;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.config.ChatConfig;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What {@code /v1/models} shows: the configured models or, if there are none, those of an only provider. */
final class ModelList {
    private final List<ObjectNode> configured;
    private final @Nullable String provider;
    private final Function<String, ProviderClient> clients;

    ModelList(ChatConfig config, Function<String, ProviderClient> clients) {
        this.configured = config.models().names().stream()
                .map(name -> describe(Json.object().put("id", name)))
                .toList();
        this.provider = configured.isEmpty() && config.providers().size() == 1
                ? config.providers().keySet().iterator().next()
                : null;
        this.clients = clients;
    }

    CompletableFuture<ObjectNode> all(Cancellation hangUp) {
        return models(hangUp)
                .thenApply(models -> Json.object()
                        .put("object", "list")
                        .set("data", Json.array().addAll(models)));
    }

    CompletableFuture<ObjectNode> named(String name, Cancellation hangUp) {
        return models(hangUp).thenApply(models -> {
            List<String> names =
                    models.stream().map(model -> model.path("id").asString()).toList();
            if (!names.contains(name)) {
                throw ModelException.noSuchModel(name, "the models are " + names);
            }
            return models.get(names.indexOf(name));
        });
    }

    private CompletableFuture<List<ObjectNode>> models(Cancellation hangUp) {
        if (provider == null) {
            return completedFuture(configured);
        }
        return clients.apply(provider)
                .listModels(hangUp)
                .thenApply(listing -> listing.path("data")
                        .valueStream()
                        .filter(model -> model.path("id").isString())
                        .map(ModelList::describe)
                        .toList());
    }

    /** With the fields that OpenAI's clients require, unless {@code model} has its own. */
    private static ObjectNode describe(JsonNode model) {
        return Json.object()
                .put("id", "")
                .put("object", "model")
                .put("created", 0)
                .put("owned_by", "toolbridge")
                .setAll(Json.without(model));
    }
}

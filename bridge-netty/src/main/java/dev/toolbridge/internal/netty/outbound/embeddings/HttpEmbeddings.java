package dev.toolbridge.internal.netty.outbound.embeddings;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.search.EmbeddingModel;
import dev.toolbridge.internal.netty.config.EmbeddingsConfig;
import dev.toolbridge.internal.netty.config.ProviderConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.Connector;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** An embedding model behind OpenAI's {@code /embeddings} route. */
public final class HttpEmbeddings implements EmbeddingModel {
    private final NettyLoop loop;
    private final JsonLimits limits;
    private final EmbeddingsConfig config;
    private final HttpClient client;

    public HttpEmbeddings(NettyLoop loop, JsonLimits limits, EmbeddingsConfig config) {
        this.loop = loop;
        this.limits = limits;
        this.config = config;
        this.client = new HttpClient(loop, new Connector(loop, config.provider().caFile()), limits);
    }

    @Override
    public CompletableFuture<List<float[]>> embed(List<String> texts, Cancellation cancellation) {
        ProviderConfig provider = config.provider();
        ObjectNode body = Json.object().put("model", config.model());
        texts.forEach(body.putArray("input")::add);
        ClientRequest request = new ClientRequest(HttpMethod.POST, provider.url("/embeddings")).body(Json.bytes(body));
        if (provider.apiKey() != null) {
            request.header(HttpHeaderNames.AUTHORIZATION, "Bearer " + provider.apiKey());
        }
        return client.fetch(request.headers(provider.headers()), cancellation)
                .thenCompose(reply -> {
                    if (!reply.isSuccess()) {
                        // Its body may quote the key.
                        throw failure("answered " + reply.statusLine());
                    }
                    return limits.parse(loop, reply.body()).exceptionally(unreadable -> {
                        throw failure("did not answer with JSON");
                    });
                })
                .thenCompose(answer -> loop.offload(() -> vectors(answer.path("data"), texts.size())));
    }

    private List<float[]> vectors(JsonNode data, int expected) {
        SortedMap<Integer, float[]> byIndex = new TreeMap<>();
        for (JsonNode entry : data) {
            byIndex.put(entry.path("index").intValue(byIndex.size()), vector(entry.path("embedding")));
        }
        if (byIndex.size() != expected) {
            throw failure("gave " + byIndex.size() + " vectors for " + expected + " texts");
        }
        return List.copyOf(byIndex.values());
    }

    private float[] vector(JsonNode numbers) {
        float[] vector = new float[numbers.size()];
        boolean usable = numbers.isArray() && !numbers.isEmpty();
        for (int i = 0; usable && i < vector.length; i++) {
            vector[i] = (float) numbers.get(i).doubleValue(Double.NaN);
            usable = Float.isFinite(vector[i]);
        }
        if (!usable) {
            throw failure("gave an embedding that is not a list of numbers");
        }
        return vector;
    }

    private CallException failure(String what) {
        return new CallException(
                CallException.Kind.LOST, "the provider " + config.provider().name() + " " + what);
    }

    public void close() {
        client.close();
    }
}

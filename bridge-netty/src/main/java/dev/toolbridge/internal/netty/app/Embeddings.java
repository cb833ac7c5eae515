package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.search.SemanticRanker;
import dev.toolbridge.internal.netty.config.EmbeddingsConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.outbound.embeddings.HttpEmbeddings;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The search's embedding model. It keeps its vectors through a reload that leaves its config alone. Belongs to the loop. */
final class Embeddings {
    private record InForce(EmbeddingsConfig config, HttpEmbeddings model, SemanticRanker ranker) {}

    private final NettyLoop loop;
    private final JsonLimits limits;
    private @Nullable InForce inForce;

    Embeddings(NettyLoop loop, JsonLimits limits) {
        this.loop = loop;
        this.limits = limits;
    }

    void configure(@Nullable EmbeddingsConfig config) {
        loop.assertInLoop();
        if (inForce != null && !inForce.config().equals(config)) {
            inForce.model().close();
            inForce = null;
        }
        if (inForce == null && config != null) {
            HttpEmbeddings model = new HttpEmbeddings(loop, limits, config);
            inForce = new InForce(config, model, new SemanticRanker(loop, model, config.batchSize(), config.timeout()));
        }
    }

    Optional<SemanticRanker> ranker() {
        return Optional.ofNullable(inForce).map(InForce::ranker);
    }
}

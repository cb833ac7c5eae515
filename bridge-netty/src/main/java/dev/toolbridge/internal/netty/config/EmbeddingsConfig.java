package dev.toolbridge.internal.netty.config;

import java.time.Duration;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The {@code search.embeddings} section.
 *
 * @param batchSize how many tools go in one request
 * @param timeout the most that the provider may add to a search
 */
public record EmbeddingsConfig(ProviderConfig provider, String model, int batchSize, Duration timeout) {
    static @Nullable EmbeddingsConfig read(Setting root) {
        Setting embeddings = root.get("search").only("embeddings").get("embeddings");
        if (!embeddings.isPresent()) {
            return null;
        }
        Setting name =
                embeddings.only("provider", "model", "batchSize", "timeout").get("provider");
        Map<String, Setting> providers = root.get("providers").entries();
        String chosen =
                providers.size() == 1 ? name.text(providers.keySet().iterator().next()) : name.text();
        Setting entry = providers.get(chosen);
        if (entry == null) {
            throw name.invalid("must be an entry of \"providers\", which has " + providers.keySet());
        }
        ProviderConfig provider = ProviderConfig.read(chosen, entry);
        if (!Set.of("openai", "responses").contains(provider.type())) {
            throw name.invalid("needs OpenAI's embeddings route, which the type " + provider.type()
                    + " lacks; add a provider of the type openai");
        }
        return new EmbeddingsConfig(
                provider,
                embeddings.get("model").text(),
                embeddings.get("batchSize").number(32, 1, 2048),
                embeddings.get("timeout").duration(Duration.ofSeconds(10)));
    }
}

package dev.toolbridge.internal.core.toolloop;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;

/** What refusals have shown about each model, until the config changes. Safe to share between threads. */
final class LearnedAbilities {
    private static final Logger log = LoggerFactory.getLogger(LearnedAbilities.class);

    /** A client chooses the headers, and perhaps the model's name. */
    private static final int MAX_ENTRIES = 1_024;

    /** A version or a beta feature of the API changes what is refused, and only for those who ask for it. */
    private record Key(String model, Map<String, String> headers) {
        Key(Model model, ChatRequest request) {
            this(model.name(), request.original().headers());
        }
    }

    private final Cache<Key, Abilities> byModel = Caffeine.newBuilder()
            .maximumSize(MAX_ENTRIES)
            .executor(Runnable::run)
            .build();

    Map<Ability, JsonNode> of(Model model, ChatRequest request) {
        Abilities learned = byModel.getIfPresent(new Key(model, request));
        return learned == null ? Map.of() : learned.known();
    }

    void remember(Model model, ChatRequest request, Map<Ability, JsonNode> abilities) {
        byModel.asMap()
                .merge(
                        new Key(model, request),
                        Abilities.UNKNOWN.knowing(abilities),
                        (old, added) -> old.knowing(abilities));
        log.info(
                "Learned from a refusal that the model {} has the abilities {}",
                Excerpt.of(model.name()),
                Json.text(Abilities.json(abilities)));
    }
}

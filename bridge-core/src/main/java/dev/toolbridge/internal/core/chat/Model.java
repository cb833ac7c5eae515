package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.json.Json;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * A model that requests can go to.
 *
 * @param name its name for clients
 * @param id its name at the provider
 * @param tier null if routing never picks it
 * @param fallback the names of the models to try when this one is unavailable, in order
 * @param maxTools the longest tool list that it is given; null for its provider's limit
 * @param parameters fields for every request's body, in the provider's own form
 */
public record Model(
        String name,
        String provider,
        String id,
        ToolMode tools,
        @Nullable Tier tier,
        @Nullable Price price,
        List<String> fallback,
        @Nullable Integer maxTools,
        ObjectNode parameters,
        Abilities abilities) {

    public enum ToolMode {
        NATIVE,
        STRICT,
        PROMPT
    }

    /** A model that the config does not list. */
    public static Model unlisted(String name, String provider) {
        return new Model(
                name, provider, name, ToolMode.NATIVE, null, null, List.of(), null, Json.object(), Abilities.UNKNOWN);
    }

    public Model with(ToolMode mode, Abilities newAbilities) {
        return new Model(name, provider, id, mode, tier, price, fallback, maxTools, parameters, newAbilities);
    }

    /** In dollars; null if the model has no price. */
    public @Nullable BigDecimal cost(Usage usage) {
        return price == null ? null : price.of(usage);
    }
}

package dev.toolbridge.internal.adapters.chat;

import dev.toolbridge.internal.adapters.dialect.BadRequestException;
import dev.toolbridge.internal.core.chat.Tier;
import dev.toolbridge.internal.core.text.Excerpt;
import java.math.BigDecimal;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * What a request asks of the bridge itself, in its {@code toolbridge} object. Null leaves a thing to the config.
 *
 * @param maxCost in dollars
 */
public record Wishes(
        @Nullable BigDecimal maxCost,
        @Nullable Integer maxRounds,
        @Nullable Tier tier,
        @Nullable Boolean toolSearch) {
    private static final List<String> KEYS = List.of("maxCostUsd", "maxRounds", "tier", "toolSearch");

    static Wishes read(JsonNode json) {
        if (!json.isObject() && !json.isMissingNode() && !json.isNull()) {
            throw new BadRequestException("\"toolbridge\" must be an object with any of " + KEYS);
        }
        for (String key : json.propertyNames()) {
            if (!KEYS.contains(key)) {
                throw new BadRequestException(
                        "\"toolbridge\" has no option \"" + Excerpt.of(key) + "\"; it has " + KEYS);
            }
        }
        return new Wishes(
                option(json, "maxCostUsd", "a number of dollars above zero", Wishes::dollars),
                option(
                        json,
                        "maxRounds",
                        "a whole number above zero",
                        value -> value.isInt() && value.intValue() > 0 ? value.intValue() : null),
                option(json, "tier", "simple, standard or complex", value -> Tier.labelled(value.asString(""))),
                option(json, "toolSearch", "true or false", value -> value.isBoolean() ? value.booleanValue() : null));
    }

    private static @Nullable BigDecimal dollars(JsonNode value) {
        double amount = value.isNumber() ? value.asDouble(0) : 0;
        return amount > 0 && Double.isFinite(amount) ? BigDecimal.valueOf(amount) : null;
    }

    private static <T> @Nullable T option(
            JsonNode json, String key, String expected, Function<JsonNode, @Nullable T> read) {
        if (!json.hasNonNull(key)) {
            return null;
        }
        T value = read.apply(json.get(key));
        if (value == null) {
            throw new BadRequestException("toolbridge." + key + " must be " + expected);
        }
        return value;
    }
}

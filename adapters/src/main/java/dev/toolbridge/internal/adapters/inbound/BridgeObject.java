package dev.toolbridge.internal.adapters.inbound;

import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.chat.Estimate;
import dev.toolbridge.internal.core.chat.LoopReport;
import dev.toolbridge.internal.core.chat.Tier;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.request.BridgeOptions;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.NullNode;
import tools.jackson.databind.node.ObjectNode;

/** The {@code toolbridge} object: what a request asks of the bridge itself, and what the bridge says of its own work. */
public final class BridgeObject {
    public static final String KEY = "toolbridge";

    private static final List<String> KEYS = List.of("maxCostUsd", "maxRounds", "tier", "toolSearch");

    private BridgeObject() {}

    /** Reads it from a request's {@code body}. */
    public static BridgeOptions read(JsonNode body) {
        JsonNode json = body.path(KEY);
        if (!body.hasNonNull(KEY)) {
            return BridgeOptions.NONE;
        }
        if (!json.isObject()) {
            throw new BadRequestException("\"toolbridge\" must be an object with any of " + KEYS);
        }
        for (String key : json.propertyNames()) {
            if (!KEYS.contains(key)) {
                throw new BadRequestException(
                        "\"toolbridge\" has no option \"" + Excerpt.of(key) + "\"; it has " + KEYS);
            }
        }
        return new BridgeOptions(
                option(json, "maxCostUsd", "a number of dollars above zero", BridgeObject::dollars),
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

    static ObjectNode of(LoopReport work, Collection<String> moreNotes) {
        ObjectNode json = Json.object()
                .put("model", work.model())
                .put("rounds", work.rounds())
                .put("calls", work.calls())
                .set("cost", number(work.cost()));
        if (work.tier() != null) {
            json.put("tier", work.tier().label());
        }
        if (work.stop() != null) {
            json.put(
                    "stoppedBy",
                    switch (work.stop()) {
                        case MAX_ROUNDS -> "maxRounds";
                        case MAX_REPEATS -> "maxRepeats";
                        case MAX_COST -> "maxCostUsd";
                    });
        }
        if (work.usageEstimated()) {
            json.put("usageEstimated", true);
        }
        return described(json, work.toolSearch(), Stream.concat(work.notes().stream(), moreNotes.stream()));
    }

    public static ObjectNode of(Estimate estimate) {
        Usage usage = estimate.usage();
        ObjectNode json = Json.object()
                .put("model", estimate.model().name())
                .put("inputTokens", usage.input())
                .put("outputTokens", usage.output())
                .set("cost", number(estimate.model().cost(usage)));
        if (estimate.verdict() != null) {
            json.put("tier", estimate.verdict().tier().label())
                    .put("reason", estimate.verdict().reason());
        }
        return described(json, estimate.toolSearch(), estimate.notes().stream());
    }

    private static ObjectNode described(ObjectNode json, boolean toolSearch, Stream<String> notes) {
        if (toolSearch) {
            json.put("toolSearch", true);
        }
        notes.forEach(note -> json.withArrayProperty("notes").add(note));
        return json;
    }

    /** Parsed from its digits, so that it is never written with an exponent. */
    private static JsonNode number(@Nullable BigDecimal amount) {
        return amount == null
                ? NullNode.getInstance()
                : Json.parse(amount.stripTrailingZeros().toPlainString());
    }
}

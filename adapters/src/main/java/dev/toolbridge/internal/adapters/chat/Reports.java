package dev.toolbridge.internal.adapters.chat;

import dev.toolbridge.internal.adapters.openai.OpenAiErrors;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Bill;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.Routing;
import dev.toolbridge.internal.core.chat.TokenEstimates;
import dev.toolbridge.internal.core.chat.Transcript;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.json.Json;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What the bridge says of its own work: the {@code toolbridge} object, and an estimate. */
public final class Reports {
    private Reports() {}

    /** {@code plan} is that of the model which was asked last. */
    public static ObjectNode of(Plan plan, Routing.@Nullable Verdict verdict, Bill bill, Answer.@Nullable Stop stop) {
        ObjectNode report = Json.object()
                .put("model", plan.model().name())
                .put("rounds", bill.rounds())
                .put("calls", bill.calls())
                .set("cost", dollars(bill.cost()));
        if (verdict != null) {
            report.put("tier", verdict.tier().label());
        }
        if (stop != null) {
            report.put(
                    "stoppedBy",
                    switch (stop) {
                        case MAX_ROUNDS -> "maxRounds";
                        case MAX_REPEATS -> "maxRepeats";
                        case MAX_COST -> "maxCostUsd";
                    });
        }
        if (bill.usage().estimated()) {
            report.put("usageEstimated", true);
        }
        return plan.describe(report);
    }

    public static ObjectNode estimate(Planner.Choice choice, Transcript transcript) {
        Plan plan = choice.plan();
        Usage usage = plan.estimate(TokenEstimates.of(transcript.messages()));
        ObjectNode estimate = Json.object()
                .put("model", plan.model().name())
                .put("inputTokens", usage.input())
                .put("outputTokens", usage.output())
                .set("cost", dollars(plan.model().cost(usage)));
        if (choice.verdict() != null) {
            estimate.put("tier", choice.verdict().tier().label())
                    .put("reason", choice.verdict().reason());
        }
        return plan.describe(estimate);
    }

    /** Parsed from its digits, so that it is never written with an exponent. */
    private static JsonNode dollars(@Nullable BigDecimal amount) {
        return Json.parse(amount == null ? "null" : amount.stripTrailingZeros().toPlainString());
    }

    /** An error in OpenAI's shape, with the provider's own type and code where it gave them. */
    public static ObjectNode error(ModelException failure) {
        ObjectNode body = OpenAiErrors.body(failure.status(), failure.getMessage());
        body.withObjectProperty("error").setAll(failure.detail());
        return body;
    }
}

package dev.toolbridge.internal.adapters.chat;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.dialect.BadRequestException;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.Models;
import dev.toolbridge.internal.core.chat.Routing;
import dev.toolbridge.internal.core.chat.Tier;
import dev.toolbridge.internal.core.chat.TokenEstimates;
import dev.toolbridge.internal.core.chat.Transcript;
import dev.toolbridge.internal.core.text.Excerpt;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Picks the model for a request, and fits the request to it. That lowers schemas, so it belongs off the loop. */
public final class Planner {
    private final Models models;
    private final Routing routing;
    private final Map<String, Provider> providers;

    /**
     * A model for a request.
     *
     * @param verdict what routing made of the request; null if that named its model
     */
    public record Choice(Plan plan, Routing.@Nullable Verdict verdict) {}

    public Planner(Models models, Routing routing, Map<String, Provider> providers) {
        this.models = models;
        this.routing = routing;
        this.providers = providers;
    }

    /** Throws a {@link BadRequestException}, or a {@link ModelException} for a model that does not exist. */
    public Choice choose(ChatRequest request, Transcript transcript, ToolSupply supply) {
        if (!request.model().equals(Models.AUTO) || !models.routes()) {
            return new Choice(plan(request, named(request.model()), supply), null);
        }
        Tier asked = request.wishes().tier();
        Routing.Verdict verdict = asked == null
                ? routing.judge(transcript.messages())
                : new Routing.Verdict(asked, "it asks for that tier");
        // A turn that waited for the client's tools goes on with the model whose thinking it holds.
        String waiting = transcript.waitingModel();
        List<Model> candidates = waiting != null && models.names().contains(waiting)
                ? List.of(named(waiting))
                : models.fitting(verdict.tier());
        return new Choice(cheapest(candidates, request, TokenEstimates.of(transcript.messages()), supply), verdict);
    }

    private Plan cheapest(List<Model> candidates, ChatRequest request, long tokens, ToolSupply supply) {
        List<Plan> plans = new ArrayList<>();
        BadRequestException refusal = null;
        for (Model model : candidates) {
            try {
                plans.add(plan(request, model, supply));
            } catch (BadRequestException e) {
                refusal = e;
            }
        }
        Comparator<Plan> byCost = Comparator.comparingDouble(plan -> {
            BigDecimal cost = plan.model().cost(plan.estimate(tokens));
            return cost == null ? Double.MAX_VALUE : cost.doubleValue();
        });
        if (plans.isEmpty()) {
            throw requireNonNull(refusal);
        }
        return Collections.min(plans, byCost);
    }

    /** Throws a {@link BadRequestException} if the model cannot take the request. */
    public Plan plan(ChatRequest request, Model model, ToolSupply supply) {
        if (request.wishes().maxCost() != null && model.price() == null) {
            throw new BadRequestException(
                    "toolbridge.maxCostUsd cannot be kept: the config has no price for the model \""
                            + Excerpt.of(model.name()) + "\"");
        }
        return new Plan(request, model, requireNonNull(providers.get(model.provider())), supply);
    }

    private Model named(String name) {
        Model model = models.find(name);
        if (model != null) {
            return model;
        }
        String advice = providers.isEmpty()
                ? "the config has no \"providers\""
                : name.equals(Models.AUTO)
                        ? "no model in the config has a \"tier\""
                        : "the models are " + models.names();
        throw ModelException.noSuchModel(name, advice);
    }
}

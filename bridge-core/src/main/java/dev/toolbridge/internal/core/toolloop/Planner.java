package dev.toolbridge.internal.core.toolloop;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.Models;
import dev.toolbridge.internal.core.chat.Routing;
import dev.toolbridge.internal.core.chat.Tier;
import dev.toolbridge.internal.core.chat.TokenEstimates;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.text.Excerpt;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Picks the model for a request, and fits the request to it. That lowers schemas, so it belongs off the loop. */
final class Planner {
    private final Models models;
    private final Routing routing;
    private final Map<String, Provider> providers;

    /**
     * A model for a request.
     *
     * @param verdict what routing made of the request; null if that named its model
     */
    record Choice(Plan plan, Routing.@Nullable Decision verdict) {}

    Planner(Models models, Routing routing, Map<String, Provider> providers) {
        this.models = models;
        this.routing = routing;
        this.providers = providers;
    }

    /** Throws a {@link ModelException} for a model that does not exist or cannot take the request. */
    Choice choose(ChatRequest request, Transcript transcript, BridgeTools tools) {
        if (!request.model().equals(Models.AUTO) || !models.routes()) {
            return new Choice(plan(request, named(request.model()), tools), null);
        }
        Tier asked = request.bridge().tier();
        Routing.Decision verdict = asked == null
                ? routing.judge(transcript.messages())
                : new Routing.Decision(asked, "it asks for that tier");
        // A turn that waited for the client's tools goes on with the model whose thinking it holds.
        String waiting = transcript.waitingModel();
        List<Model> candidates = waiting != null && models.names().contains(waiting)
                ? List.of(named(waiting))
                : models.fitting(verdict.tier());
        return new Choice(cheapest(candidates, request, TokenEstimates.of(transcript.messages()), tools), verdict);
    }

    private Plan cheapest(List<Model> candidates, ChatRequest request, long tokens, BridgeTools tools) {
        List<Plan> plans = new ArrayList<>();
        ModelException refusal = null;
        for (Model model : candidates) {
            try {
                plans.add(plan(request, model, tools));
            } catch (ModelException e) {
                refusal = e;
            }
        }
        if (plans.isEmpty()) {
            throw requireNonNull(refusal);
        }
        return Collections.min(plans, Comparator.comparingDouble(plan -> {
            BigDecimal cost = plan.model().cost(plan.estimate(request, tokens));
            return cost == null ? Double.MAX_VALUE : cost.doubleValue();
        }));
    }

    /** Throws a {@link ModelException} if the model cannot take the request. */
    Plan plan(ChatRequest request, Model model, BridgeTools bridge) {
        if (request.bridge().maxCost() != null && model.price() == null) {
            throw ModelException.badRequest(
                    "toolbridge.maxCostUsd cannot be kept: the config has no price for the model \""
                            + Excerpt.of(model.name()) + "\"");
        }
        Provider provider = requireNonNull(providers.get(model.provider()));
        RequestNotes notes = new RequestNotes();
        Toolset tools = new Toolset(request, bridge, model, provider, notes);
        if (!tools.asSent() && request.original().obstacle() != null) {
            throw ModelException.badRequest(request.original().obstacle());
        }
        return new Plan(
                model,
                provider.format().equals(request.format()),
                tools,
                provider.open(request, model, tools, notes),
                notes);
    }

    Model named(String name) {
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

package dev.toolbridge.internal.core.toolloop;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.Models;
import dev.toolbridge.internal.core.chat.Routing;
import dev.toolbridge.internal.core.chat.Tier;
import dev.toolbridge.internal.core.chat.TokenEstimates;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Glob;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Picks the model for a request, and fits the request to it. That may lower schemas, which is slow work. */
final class Planner {
    private final Models models;
    private final Routing routing;
    private final Map<String, Provider> providers;
    private final LearnedAbilities learned = new LearnedAbilities();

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
            return new Choice(new Plans(request, tools).of(named(request.model())), null);
        }
        Tier asked = request.bridge().tier();
        Routing.Decision verdict = asked == null
                ? routing.judge(transcript.messages())
                : new Routing.Decision(asked, "it asks for that tier");
        // A turn that waited for the client's tools goes on with the model whose thinking it holds.
        String waiting = transcript.waitingModel();
        List<Model> candidates = waiting != null && models.names().contains(waiting)
                ? List.of(named(waiting))
                : able(request, models.fitting(verdict.tier()));
        return new Choice(cheapest(candidates, request, TokenEstimates.of(transcript.messages()), tools), verdict);
    }

    /** Those of {@code candidates} that can give what the request is about, unless none can. */
    private List<Model> able(ChatRequest request, List<Model> candidates) {
        boolean hasImage = request.messages().stream()
                .flatMap(message -> message.parts().stream())
                .anyMatch(part -> part instanceof Part.Media media && media.isImage());
        boolean wantsLogprobs = request.options().known().containsKey(Option.LOGPROBS);
        List<Model> able = candidates.stream()
                .filter(model -> {
                    Abilities abilities = assumed(model);
                    return (!hasImage || abilities.has(Ability.IMAGES))
                            && (!wantsLogprobs || abilities.has(Ability.LOGPROBS));
                })
                .toList();
        return able.isEmpty() ? candidates : able;
    }

    private Plan cheapest(List<Model> candidates, ChatRequest request, long tokens, BridgeTools tools) {
        List<Plan> plans = new ArrayList<>();
        ModelException refusal = null;
        for (Model model : candidates) {
            try {
                plans.add(new Plans(request, tools).of(model));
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

    /** Makes the plans for one request. Each method throws a {@link ModelException} if the model cannot take it. */
    final class Plans {
        private final ChatRequest request;
        private final BridgeTools bridge;

        Plans(ChatRequest request, BridgeTools bridge) {
            this.request = request;
            this.bridge = bridge;
        }

        Plan of(Model model) {
            if (request.bridge().maxCost() != null && model.price() == null) {
                throw ModelException.badRequest(
                        "toolbridge.maxCostUsd cannot be kept: the config has no price for the model \""
                                + Excerpt.of(model.name()) + "\"");
            }
            Abilities abilities = assumed(model).knowing(learned.of(model, request));
            return plan(model.with(model.tools(), abilities), false);
        }

        Plan corrected(Plan refused, Correction correction) {
            Model model = refused.model();
            return plan(
                    model.with(model.tools(), model.abilities().knowing(correction.abilities())),
                    refused.tools().reader() != null);
        }

        /** The same with the tool that reads the rest of a large result. */
        Plan withReader(Plan plan) {
            return plan(plan.model(), true);
        }

        void remember(Model model, Map<Ability, JsonNode> abilities) {
            learned.remember(model, request, abilities);
        }

        private Plan plan(Model asked, boolean withReader) {
            Provider provider = providerOf(asked);
            boolean sameApi = provider.format().equals(request.format());
            RequestNotes notes = new RequestNotes();
            BridgeTools offered = offered(asked, sameApi, notes);
            boolean bringsTools = !request.tools().own().isEmpty();

            // Agents send their vendor's name for a model to any server, so a name alone does not take native tools
            // away.
            Abilities certain = asked.abilities().certain();
            boolean calls = certain.has(Ability.NATIVE_TOOLS)
                    && (certain.has(Ability.TOOLS_WITH_REASONING) || certain.has(Ability.REASONING_OFF));
            Model model = asked;
            if (!calls && (bringsTools || !offered.catalog().tools().isEmpty())) {
                notes.add("Described the tools in the system prompt: the model has no function calling in this API");
                model = asked.with(Model.ToolMode.PROMPT, asked.abilities());
            }
            Toolset tools = new Toolset(request, offered, model, provider, withReader, notes);
            if (!tools.asSent() && request.original().obstacle() != null) {
                throw ModelException.badRequest(request.original().obstacle());
            }
            return new Plan(model, sameApi, tools, provider.open(request, model, tools, notes), notes);
        }

        /** The client's request matters more than tools that it did not ask for. */
        private BridgeTools offered(Model model, boolean sameApi, RequestNotes notes) {
            if (bridge.catalog().tools().isEmpty() || !request.tools().hosted().isEmpty()) {
                return bridge;
            }
            boolean clashes = sameApi
                    && !model.abilities().has(Ability.TOOLS_WITH_BUILT_INS)
                    && request.tools().own().stream().anyMatch(tool -> tool.kind() == ClientTool.Kind.BUILT_IN);
            String obstacle = clashes
                    ? "the provider's built-in tools"
                    : providerOf(model).obstacleToTools(request, model);
            if (obstacle == null) {
                return bridge;
            }
            notes.add("Left out the bridge's tools, which the model does not take beside " + obstacle);
            return bridge.none();
        }
    }

    private Abilities assumed(Model model) {
        return model.abilities().assuming(providerOf(model).assumedAbilities(model));
    }

    private Provider providerOf(Model model) {
        return requireNonNull(providers.get(model.provider()));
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
                        : "the models are "
                                + Stream.concat(
                                                models.names().stream(),
                                                models.unlisted().stream()
                                                        .flatMap(each -> each.names().stream())
                                                        .map(Glob::pattern))
                                        .toList();
        throw ModelException.noSuchModel(name, advice);
    }
}

package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.ForwardingListener;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.question.Asker;
import dev.toolbridge.internal.core.question.OpenQuestions;
import dev.toolbridge.internal.core.question.Sampler;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * Takes what a source asks its caller: a person's part to the {@link Asker}, and a model's to the source's {@link Sampler}.
 * It comes last, so that every other stage hears when the call waits.
 */
final class QuestionStage implements Guard {

    private static final String SAMPLING = Question.Kind.SAMPLING.ability();

    private final Loop loop;
    private final OpenQuestions inbox;
    private Map<String, Sampler> samplers = Map.of();

    QuestionStage(Loop loop, OpenQuestions inbox) {
        this.loop = loop;
        this.inbox = inbox;
    }

    void configure(Map<String, Sampler> bySource) {
        samplers = bySource;
    }

    @Override
    public <T> CompletableFuture<T> guard(
            Target target, CallContext context, Function<CallContext, CompletableFuture<T>> next) {
        // What comes up through a relay has been through this stage already.
        if (target.mount().is(Mount.Trait.RELAY)) {
            return next.apply(context);
        }
        SourceListener listener = new SourceListener(target, context);
        CompletableFuture<T> outcome = next.apply(context.with(context.cancellation(), listener));
        listener.outcome = outcome;
        return outcome;
    }

    private final class SourceListener extends ForwardingListener {
        private final Target target;
        private final CallContext context;

        /** Null until the source has been called. */
        @Nullable
        CompletableFuture<?> outcome;

        SourceListener(Target target, CallContext context) {
            super(context.listener());
            this.target = target;
            this.context = context;
        }

        @Override
        public ObjectNode abilities() {
            ObjectNode abilities = usesInbox() ? Question.formsAndPages(super.abilities()) : super.abilities();
            return sampler() == null ? abilities : Json.copy(abilities).set(SAMPLING, Json.object());
        }

        @Override
        public boolean usesInbox() {
            return inbox.takesQuestionsOf(context);
        }

        /** The caller cannot be handed questions that only the bridge can answer. */
        @Override
        public @Nullable ObjectNode resumption() {
            ObjectNode resumption = super.resumption();
            return resumption == null || usesInbox() || sampler() != null ? null : resumption;
        }

        private @Nullable Sampler sampler() {
            Sampler sampler = samplers.get(target.mount().name());
            return sampler == null || super.abilities().has(SAMPLING) ? null : sampler;
        }

        @Override
        public CompletableFuture<ObjectNode> ask(Question question) {
            if (question.kind() == Question.Kind.ELICITATION) {
                withdrawAtEnd(question);
                return new Asker(inbox, target.subject(), context).elicit(question);
            }
            Sampler sampler = question.kind() == Question.Kind.SAMPLING ? sampler() : null;
            if (sampler == null) {
                return super.ask(question);
            }
            withdrawAtEnd(question);
            context.cancellation().onCancel(question.withdrawn()::cancel);
            return Futures.attempt(
                    () -> sampler.sample(question.params(), context.with(question.withdrawn(), CallListener.NONE)));
        }

        private void withdrawAtEnd(Question question) {
            if (outcome == null) {
                loop.execute(() -> withdrawAtEnd(question));
            } else {
                outcome.whenComplete((value, failure) -> question.withdrawn().cancel("The call has ended"));
            }
        }
    }
}

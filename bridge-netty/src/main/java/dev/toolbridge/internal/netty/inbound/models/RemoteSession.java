package dev.toolbridge.internal.netty.inbound.models;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.chat.Plan;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.chat.Audience;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelSession;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.TokenEstimates;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A plan, carried out over a provider's connections for one caller. */
record RemoteSession(Loop loop, Plan plan, ProviderClient client, CallContext context) implements ModelSession {
    /** Writing a longer history takes long enough to hold up other callers. */
    private static final long INLINE_TOKENS = 16_000;

    @Override
    public Model model() {
        return plan.model();
    }

    @Override
    public long toolTokens() {
        return plan.toolTokens();
    }

    @Override
    public CompletableFuture<ModelTurn> ask(List<Message> history, Round round, Audience audience) {
        CompletableFuture<byte[]> written = isSmall(history)
                ? completedFuture(plan.write(history, round))
                : loop.offload(() -> plan.write(history, round));
        return written.thenCompose(body -> client.send(plan, body, plan.reader(round, audience), audience, context));
    }

    private boolean isSmall(List<Message> history) {
        return plan.toolTokens() + TokenEstimates.of(history) <= INLINE_TOKENS
                && history.stream()
                        .flatMap(message -> message.parts().stream())
                        .noneMatch(Part.Media.class::isInstance);
    }

    @Override
    public Part.@Nullable Call forClient(Part.Call call) {
        return plan.forClient(call);
    }

    @Override
    public CompletableFuture<Part.Result> run(Part.Call call) {
        return plan.run(call, context);
    }
}

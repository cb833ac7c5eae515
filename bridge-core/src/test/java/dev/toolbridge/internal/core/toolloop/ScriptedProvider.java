package dev.toolbridge.internal.core.toolloop;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.TestTools;
import dev.toolbridge.internal.core.turn.ToolFormat;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** A provider whose every request the test answers. */
final class ScriptedProvider implements Provider {
    /** A request that has reached it. */
    record Asked(Model model, Round round, EventSink events, CompletableFuture<ModelTurn> reply) {
        Asked stream(int index, Block.Kind kind, String text) {
            events.accept(new Event.BlockStarted(index, Block.of(kind, ""), true, null));
            events.accept(new Event.BlockDelta(index, text, null));
            return this;
        }

        void say(String text, Part.Call... calls) {
            if (!text.isEmpty()) {
                stream(100, Block.Kind.TEXT, text)
                        .events
                        .accept(new Event.BlockEnded(100, Block.of(Block.Kind.TEXT, text), null));
            }
            List<Part> parts = Stream.<Part>concat(Stream.of(Part.text(text)), Stream.of(calls))
                    .toList();
            reply.complete(new ModelTurn(
                    List.of(Message.of(Message.Role.ASSISTANT, parts)),
                    ModelTurn.Finish.STOP,
                    Usage.reported(100, 0, 10, 0),
                    new WireForm("test", Json.object())));
        }

        void fail(ModelException.Remedy remedy, Duration retryAfter) {
            reply.completeExceptionally(
                    new ModelException(503, model.name() + " is down", remedy, retryAfter, Json.object()));
        }

        List<String> results() {
            return round.history().stream()
                    .flatMap(message -> message.parts().stream())
                    .flatMap(part -> part instanceof Part.Result result
                            ? Stream.of(TestTools.text(result.result()))
                            : Stream.empty())
                    .toList();
        }
    }

    final List<Asked> asked = new ArrayList<>();

    @Override
    public String format() {
        return "test";
    }

    @Override
    public int maxTools() {
        return 128;
    }

    @Override
    public ToolFormat toolFormat(Model model, boolean strict) {
        return Toolset.NOT_LOWERED;
    }

    @Override
    public ModelSession open(ChatRequest request, Model model, Toolset tools, RequestNotes notes) {
        return new ModelSession() {
            @Override
            public long toolTokens() {
                return 0;
            }

            @Override
            public CompletableFuture<ModelTurn> ask(Round round, EventSink events, CallContext context) {
                Asked next = new Asked(model, round, events, new CompletableFuture<>());
                asked.add(next);
                context.cancellation().onCancel(next.reply()::completeExceptionally);
                return next.reply();
            }

            @Override
            public CompletableFuture<OptionalLong> countTokens(Round round, CallContext context) {
                return completedFuture(OptionalLong.empty());
            }
        };
    }

    @Override
    public CompletableFuture<List<ListedModel>> listModels(CallContext context) {
        return completedFuture(List.of());
    }

    @Override
    public CompletableFuture<JsonNode> send(String method, String target, CallContext context) {
        return failedFuture(new UnsupportedOperationException());
    }
}

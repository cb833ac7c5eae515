package dev.toolbridge.internal.core.toolloop;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.text.Digests;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps what the client is not shown of a turn: the bridge's calls and their results, and the provider's own state. When
 * the client sends its copy back, the turn as it really was takes its place.
 */
final class HiddenTurns {
    private static final Logger log = LoggerFactory.getLogger(HiddenTurns.class);

    /** Each is a command to the store, whose queue is everyone's. Older turns stay as the client sent them. */
    private static final int MAX_LOOKUPS = 2_048;

    private final Loop loop;
    private final Store store;
    private final StoredTurn.Codec codec;
    private final Requester from;
    private final Duration timeToLive;

    HiddenTurns(Loop loop, Store store, StoredTurn.Codec codec, Requester from, Duration timeToLive) {
        this.loop = loop;
        this.store = store;
        this.codec = codec;
        this.from = from;
        this.timeToLive = timeToLive;
    }

    /** The stored turns that {@code keys} lead to. */
    CompletableFuture<Collection<StoredTurn>> find(List<String> keys) {
        return load(keys.subList(Math.max(0, keys.size() - MAX_LOOKUPS), keys.size()))
                .thenCompose(found -> {
                    List<String> missing = found.values().stream()
                            .map(StoredTurn::firstKey)
                            .filter(key -> !found.containsKey(key))
                            .distinct()
                            .toList();
                    return load(missing).thenApply(more -> {
                        found.putAll(more);
                        return found.values();
                    });
                });
    }

    private CompletableFuture<Map<String, StoredTurn>> load(List<String> keys) {
        return Futures.all(keys.stream().map(key -> store.get(storeKey(key))).toList())
                .thenCompose(values -> {
                    Map<String, StoredTurn> found = new HashMap<>();
                    if (values.stream().allMatch(Optional::isEmpty)) {
                        return completedFuture(found);
                    }
                    return loop.offload(from.memory(), () -> {
                        for (int i = 0; i < keys.size(); i++) {
                            String key = keys.get(i);
                            values.get(i).flatMap(codec::read).ifPresent(turn -> found.put(key, turn));
                        }
                        return found;
                    });
                });
    }

    /** Stores what there is to hide. Never fails: the tools have run, so that would only make the client run them again. */
    CompletableFuture<?> keep(ChatRequest request, Plan plan, ToolLoop.LoopResult outcome, TurnKeys keys) {
        boolean echoed = plan.tools().asSent();
        // With none of its own tools in play, the bridge adds nothing to what a client of the same API sends.
        Set<String> dropped = plan.tools().listed().tools().isEmpty()
                ? Set.of()
                : request.original().echo().droppedState();
        Predicate<Message> survives = message -> echoed
                ? dropped.isEmpty()
                        || (!isSigned(message)
                                && dropped.stream().noneMatch(message.extras().unknown()::has))
                : isPlain(message);
        if (outcome.shown().isEmpty() && !(echoed && outcome.added().stream().anyMatch(HiddenTurns::isResult))) {
            return completedFuture(null);
        }
        return loop.offload(from.memory(), () -> values(outcome, keys, echoed, survives))
                .thenCompose(values -> Futures.all(values.entrySet().stream()
                        .map(value -> value.getValue().length == 0
                                ? store.remove(storeKey(value.getKey()))
                                : store.put(from.owner(), storeKey(value.getKey()), value.getValue(), timeToLive))
                        .toList()))
                .exceptionally(failure -> {
                    log.warn(
                            "Could not store a turn's hidden messages: {}",
                            Futures.unwrap(failure).getMessage());
                    return List.of();
                });
    }

    /** What to put under each key. Nothing, for a key under which an earlier conversation may have left a turn. */
    private Map<String, byte[]> values(
            ToolLoop.LoopResult outcome, TurnKeys keys, boolean echoed, Predicate<Message> survives) {
        IdentityHashMap<Part.Call, ShownCall> shown = new IdentityHashMap<>();
        outcome.shown().forEach(call -> shown.put(call.written(), call));
        Map<String, byte[]> values = new LinkedHashMap<>();
        List<Transcript.Entry> added = outcome.added();
        List<ShownCall> calls = new ArrayList<>();
        int start = 0;
        for (int i = 0; i < added.size(); i++) {
            added.get(i).message().calls().stream()
                    .map(shown::get)
                    .filter(Objects::nonNull)
                    .forEach(calls::add);
            // The client's copy has a turn for each round with a call that it is shown.
            if (i == added.size() - 1 || (!calls.isEmpty() && isResult(added.get(i)) && !isResult(added.get(i + 1)))) {
                put(added.subList(start, i + 1), calls, keys, echoed, survives, values);
                calls.forEach(call -> keys.pass(Message.of(Message.Role.ASSISTANT, List.of(call.shown()))));
                calls.clear();
                start = i + 1;
            }
        }
        return values;
    }

    private void put(
            List<Transcript.Entry> entries,
            List<ShownCall> calls,
            TurnKeys maker,
            boolean echoed,
            Predicate<Message> survives,
            Map<String, byte[]> values) {
        List<Message> messages = entries.stream().map(Transcript.Entry::message).toList();
        List<List<String>> keys = !calls.isEmpty()
                ? maker.of(calls.stream().map(ShownCall::shown).toList())
                : echoed ? maker.ofState(messages).stream().map(List::of).toList() : List.of();
        if (keys.isEmpty()
                || (showsEveryCall(messages, calls) && messages.stream().allMatch(survives))) {
            keys.forEach(both -> both.forEach(key -> values.put(key, new byte[0])));
            return;
        }
        IdentityHashMap<Part.Call, String> awaited = new IdentityHashMap<>();
        for (int i = 0; i < calls.size(); i++) {
            awaited.put(
                    calls.get(i).written(), calls.get(i).awaited() ? keys.get(i).get(0) : "");
        }
        String first = keys.get(0).get(0);
        byte[] pointer = codec.write(StoredTurn.pointerTo(first));
        keys.forEach(both -> both.forEach(key -> values.put(key, pointer)));
        values.put(
                first,
                codec.write(new StoredTurn(
                        first,
                        keys.stream().map(both -> both.get(0)).toList(),
                        keys.stream()
                                .map(both -> both.size() > 1 ? both.get(1) : "")
                                .toList(),
                        entries,
                        messages.stream()
                                .flatMap(message -> message.parts().stream())
                                .flatMap(part -> part instanceof Part.Result result
                                        ? Stream.of(awaited.getOrDefault(result.call(), ""))
                                        : Stream.empty())
                                .toList())));
    }

    private static boolean showsEveryCall(List<Message> messages, List<ShownCall> shown) {
        return messages.stream().mapToInt(message -> message.calls().size()).sum() == shown.size()
                && shown.stream().allMatch(ShownCall::awaited);
    }

    /** Whether every API can say all of the message. */
    private static boolean isPlain(Message message) {
        return !isSigned(message)
                && isPlain(message.extras())
                && message.parts().stream().allMatch(part -> isPlain(part.extras()));
    }

    static boolean isSigned(Message message) {
        return message.calls().stream().anyMatch(call -> call.signature() != null);
    }

    private static boolean isPlain(Extras extras) {
        return extras.unknown().isEmpty() && extras.spelling().isEmpty();
    }

    private static boolean isResult(Transcript.Entry entry) {
        return entry.message().role() == Message.Role.TOOL;
    }

    private String storeKey(String key) {
        return "chat:" + Digests.sha256Hex(from.identity() + "\n" + key);
    }
}

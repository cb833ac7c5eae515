package dev.toolbridge.internal.adapters.chat;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Transcript;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Secrets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps what the client is not shown of a turn that waits for its tools: the bridge's calls and their results, and the
 * provider's own state. When the client answers, the turn as it really was takes the place of the client's copy.
 */
public final class HiddenTurns {
    private static final Logger log = LoggerFactory.getLogger(HiddenTurns.class);

    private final Loop loop;
    private final Store store;
    private final Duration timeToLive;

    public HiddenTurns(Loop loop, Store store, Duration timeToLive) {
        this.loop = loop;
        this.store = store;
        this.timeToLive = timeToLive;
    }

    /** Stores what there is to hide, and gives the client's calls under the ids that lead back to it. */
    public CompletableFuture<List<Part.Call>> keep(ChatRequest request, Answer answer, String identity) {
        LegacyIds legacy = request.legacy();
        if (answer.clientCalls().isEmpty() || (legacy == null && hidesNothing(answer))) {
            return completedFuture(answer.clientCalls());
        }
        List<Part.Call> calls = new ArrayList<>();
        for (Part.Call call : answer.clientCalls()) {
            // A provider's own ids may be as plain as "call_0", and callers without a key share one identity.
            String id = legacy == null ? HandedIds.from(Secrets.randomBytes(16)) : legacy.next(call);
            calls.add(
                    Part.Call.of(id, call.name(), call.arguments(), Extras.NONE).withFreeform(call.freeform()));
        }
        List<String> ids = calls.stream().map(Part.Call::id).toList();
        byte[] pointer = StoredTurn.pointerTo(ids.get(0));
        return loop.offload(() -> StoredTurn.write(answer.added(), ids))
                .thenCompose(turn -> Futures.all(ids.stream()
                        .map(id -> store.put(key(identity, id), id.equals(ids.get(0)) ? turn : pointer, timeToLive))
                        .toList()))
                .handle((stored, failure) -> {
                    if (failure != null) {
                        // The tools have run, so failing now would only make the client run them again.
                        log.warn(
                                "Could not store a turn's hidden messages: {}",
                                Futures.unwrap(failure).getMessage());
                    }
                    return calls;
                });
    }

    /** Whether the client's copy of the turn will be all that the provider needs. */
    private static boolean hidesNothing(Answer answer) {
        List<Part.Call> calls = answer.clientCalls();
        Message message = answer.added().get(0).message();
        return answer.added().size() == 1 + calls.size()
                && message.calls().equals(calls)
                && calls.stream().map(Part.Call::id).distinct().count() == calls.size()
                && isPlain(message.extras())
                && message.parts().stream().allMatch(part -> isPlain(part.extras()));
    }

    private static boolean isPlain(Extras extras) {
        return extras.format().equals(ChatDialect.FORMAT)
                && extras.unknown().isEmpty()
                && extras.spelling().isEmpty();
    }

    /** The whole history behind {@code messages}. A turn that is no longer stored stays as the client sent it. */
    public CompletableFuture<Transcript> splice(List<Message> messages, String identity) {
        List<String> ids = messages.stream()
                .flatMap(message -> message.calls().stream())
                .map(Part.Call::id)
                .filter(HandedIds::mayBeOne)
                .distinct()
                .toList();
        return load(ids, identity).thenCompose(found -> {
            List<String> missing = found.values().stream()
                    .map(StoredTurn::firstId)
                    .filter(id -> !found.containsKey(id))
                    .distinct()
                    .toList();
            return load(missing, identity).thenApply(more -> {
                found.putAll(more);
                return spliced(messages, found);
            });
        });
    }

    private CompletableFuture<Map<String, StoredTurn>> load(List<String> ids, String identity) {
        return Futures.all(ids.stream().map(id -> store.get(key(identity, id))).toList())
                .thenCompose(values -> {
                    Map<String, StoredTurn> found = new HashMap<>();
                    if (values.stream().allMatch(Optional::isEmpty)) {
                        return completedFuture(found);
                    }
                    return loop.offload(() -> {
                        for (int i = 0; i < ids.size(); i++) {
                            String id = ids.get(i);
                            values.get(i).flatMap(StoredTurn::read).ifPresent(turn -> found.put(id, turn));
                        }
                        return found;
                    });
                });
    }

    private static Transcript spliced(List<Message> messages, Map<String, StoredTurn> found) {
        Map<String, StoredTurn> turns = new HashMap<>();
        found.values().forEach(turn -> turn.ids().forEach(id -> turns.put(id, turn)));
        Map<String, Part.Result> answers = new HashMap<>();
        for (Message message : messages) {
            if (message.role() == Message.Role.TOOL && message.parts().get(0) instanceof Part.Result result) {
                answers.put(result.call().id(), result);
            }
        }
        List<Transcript.Entry> entries = new ArrayList<>(messages.size());
        Set<String> placed = new HashSet<>();
        for (Message message : turns.isEmpty() ? messages : History.joinTurns(messages)) {
            List<Part> others = new ArrayList<>();
            for (Part part : message.parts()) {
                Part.Call call = part instanceof Part.Result result
                        ? result.call()
                        : part instanceof Part.Call made ? made : null;
                StoredTurn turn = call == null ? null : turns.get(call.id());
                if (turn == null) {
                    others.add(part);
                } else if (placed.add(turn.firstId())) {
                    entries.addAll(turn.answeredBy(answers));
                }
            }
            if (others.size() == message.parts().size()) {
                entries.add(new Transcript.Entry(message, null));
            } else {
                // The stored turn has the text. Only calls that the client added are its own.
                others.removeIf(part -> !(part instanceof Part.Call));
                if (!others.isEmpty()) {
                    entries.add(new Transcript.Entry(message.withParts(others), null));
                }
            }
        }
        return new Transcript(entries);
    }

    private static String key(String identity, String id) {
        return "chat:" + Digests.sha256Hex(identity + "\n" + id);
    }
}

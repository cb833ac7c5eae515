package dev.toolbridge.internal.core.toolloop;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts stored turns in the place of the client's copies of them. All other messages keep their identity. */
final class Splice {
    /** One turn of the model in the client's history, with the keys of each call and else of its last own block. */
    private record Turn(
            int start, int end, List<Part.Call> calls, List<List<String>> callKeys, List<String> stateKeys) {}

    /** A stored turn, and which of its keys was meant. */
    private record Match(StoredTurn turn, String key) {}

    private final List<Message> messages;
    private final List<Turn> turns = new ArrayList<>();
    private final TurnKeys keys;

    /** May digest the whole history. */
    Splice(List<Message> messages, boolean clientKeepsIds) {
        this.messages = messages;
        this.keys = new TurnKeys(clientKeepsIds);
        for (int start = 0, end; start < messages.size(); start = end) {
            end = History.endOfTurn(messages, start);
            List<Message> turn = messages.subList(start, end);
            if (turn.get(0).role() == Message.Role.ASSISTANT) {
                List<Part.Call> calls = new ArrayList<>();
                turn.forEach(message -> calls.addAll(message.calls()));
                List<String> state = calls.isEmpty() ? keys.ofState(turn) : List.of();
                turns.add(new Turn(
                        start,
                        end,
                        calls,
                        keys.of(calls),
                        state.isEmpty() ? state : List.of(state.get(state.size() - 1))));
            }
            turn.forEach(keys::pass);
        }
    }

    /** Makes the keys for the turn that follows the history. */
    TurnKeys nextKeys() {
        return keys;
    }

    /** The keys to look for, oldest first. */
    List<String> keys() {
        Set<String> all = new LinkedHashSet<>();
        for (Turn turn : turns) {
            turn.callKeys().forEach(all::addAll);
            all.addAll(turn.stateKeys());
        }
        return List.copyOf(all);
    }

    /** A turn that is not among {@code found} stays as the client sent it. */
    Transcript with(Collection<StoredTurn> found) {
        // The usual case, which should not pay for matching each call of the history.
        if (found.isEmpty()) {
            return new Transcript(messages.stream()
                    .map(message -> new Transcript.Entry(message, null))
                    .toList());
        }
        Map<String, Match> byKey = new HashMap<>();
        for (StoredTurn turn : found) {
            for (int i = 0; i < turn.keys().size(); i++) {
                Match match = new Match(turn, turn.keys().get(i));
                byKey.put(match.key(), match);
                if (i < turn.aliases().size()) {
                    byKey.putIfAbsent(turn.aliases().get(i), match);
                }
            }
        }
        IdentityHashMap<Part.Call, Match> byCall = new IdentityHashMap<>();
        for (Turn turn : turns) {
            for (int i = 0; i < turn.calls().size(); i++) {
                Part.Call call = turn.calls().get(i);
                turn.callKeys().get(i).stream()
                        .map(byKey::get)
                        .filter(Objects::nonNull)
                        .findFirst()
                        .filter(match -> !isCompleteCopy(messages.get(turn.start()), match.turn()))
                        .ifPresent(match -> byCall.put(call, match));
            }
        }
        // The results of a history that could not be paired know their calls by id alone.
        Function<Part.Call, @Nullable Match> matcher = call -> byCall.containsKey(call)
                        || !call.arguments().isMissingNode()
                        || call.id().isEmpty()
                ? byCall.get(call)
                : byKey.get(call.id());
        return new Transcript(spliced(matcher, byKey));
    }

    private List<Transcript.Entry> spliced(Function<Part.Call, @Nullable Match> matcher, Map<String, Match> byKey) {
        Map<String, Part.Result> answers = new HashMap<>();
        Predicate<Part> answersStoredCall =
                part -> part instanceof Part.Result result && matcher.apply(result.call()) != null;
        messages.stream()
                .flatMap(message -> message.parts().stream())
                .filter(answersStoredCall)
                .map(Part.Result.class::cast)
                .forEach(result ->
                        answers.put(requireNonNull(matcher.apply(result.call())).key(), result));
        List<Transcript.Entry> entries = new ArrayList<>(messages.size());
        Set<String> placed = new HashSet<>();
        int at = 0;
        for (Turn turn : turns) {
            List<Match> matches = Stream.concat(
                            turn.calls().stream().map(matcher),
                            turn.stateKeys().stream().map(byKey::get))
                    .filter(Objects::nonNull)
                    .toList();
            if (!matches.isEmpty()) {
                addWithout(answersStoredCall, messages.subList(at, turn.start()), entries);
                matches.stream()
                        .map(Match::turn)
                        .filter(stored -> placed.add(stored.firstKey()))
                        .forEach(stored -> entries.addAll(stored.answeredBy(answers)));
                // The stored turn has the text. Only calls that the client added are its own.
                addWithout(
                        part -> !(part instanceof Part.Call call) || matcher.apply(call) != null,
                        messages.subList(turn.start(), turn.end()),
                        entries);
                at = turn.end();
            }
        }
        addWithout(answersStoredCall, messages.subList(at, messages.size()), entries);
        return entries;
    }

    /** Whether the turn was stored only in case the client dropped the provider's state, which it did not. */
    private static boolean isCompleteCopy(Message copy, StoredTurn stored) {
        Message original = stored.entries().get(0).message();
        boolean onlyState = stored.entries().size() == 1 + stored.awaits().size()
                && !stored.awaits().contains("");
        return onlyState
                && original.extras().format().equals(copy.extras().format())
                && !original.extras().format().isEmpty()
                && HiddenTurns.isSigned(copy) == HiddenTurns.isSigned(original)
                && copy.extras().unknown().isEmpty()
                        == original.extras().unknown().isEmpty()
                && copy.calls().size() == original.calls().size()
                && copy.calls().get(0).id().equals(original.calls().get(0).id());
    }

    private static void addWithout(Predicate<Part> replaced, List<Message> some, List<Transcript.Entry> entries) {
        for (Message message : some) {
            if (message.parts().stream().noneMatch(replaced)) {
                entries.add(new Transcript.Entry(message, null));
            } else if (!message.parts().stream().allMatch(replaced)) {
                entries.add(new Transcript.Entry(
                        message.withParts(message.parts().stream()
                                .filter(replaced.negate())
                                .toList()),
                        null));
            }
        }
    }
}

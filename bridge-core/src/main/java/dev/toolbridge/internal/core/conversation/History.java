package dev.toolbridge.internal.core.conversation;

import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Brings a conversation into the order that every provider wants. */
public final class History {
    private final Map<String, Deque<Slot>> byId = new HashMap<>();
    private final Map<String, Deque<Slot>> byName = new HashMap<>();
    private final Deque<Slot> withoutId = new ArrayDeque<>();

    private History() {}

    /**
     * Puts each result in a message of its own, directly after the turn that asked for it and in call order, and gives
     * it its call. Results are matched by id, else by name and order. Only the calls that end the history may be open.
     *
     * @throws UnpairedException for a result with no call, or a call with no result
     */
    public static List<Message> pair(List<Message> messages) {
        History history = new History();
        List<Turn> turns = new ArrayList<>();
        Message.Role previous = null;
        for (Message message : messages) {
            if (message.role() == Message.Role.TOOL) {
                message.parts().forEach(part -> history.answer((Part.Result) part, message));
            } else {
                if (message.role() != Message.Role.ASSISTANT || previous != Message.Role.ASSISTANT) {
                    turns.add(new Turn(new ArrayList<>(), new ArrayList<>()));
                }
                Turn turn = turns.get(turns.size() - 1);
                turn.messages().add(message);
                message.calls().forEach(call -> turn.slots().add(history.open(call, message, turns.size())));
            }
            previous = message.role();
        }
        List<Message> paired = new ArrayList<>(messages.size());
        for (int i = 0; i < turns.size(); i++) {
            Turn turn = turns.get(i);
            paired.addAll(turn.messages());
            boolean awaited = i == turns.size() - 1 && turn.slots().stream().allMatch(slot -> slot.answer == null);
            if (!awaited) {
                turn.slots().forEach(slot -> paired.add(slot.requireAnswer()));
            }
        }
        return paired;
    }

    /** Makes one message of each run of assistant messages with a call in it, for formats with one message a turn. */
    public static List<Message> joinTurns(List<Message> messages) {
        List<Message> joined = new ArrayList<>(messages.size());
        int start = 0;
        while (start < messages.size()) {
            int end = endOfTurn(messages, start);
            List<Message> run = messages.subList(start, end);
            if (run.size() > 1 && run.stream().anyMatch(each -> !each.calls().isEmpty())) {
                List<Part> parts = new ArrayList<>();
                run.forEach(each -> parts.addAll(each.parts()));
                joined.add(run.get(0).withParts(parts));
            } else {
                joined.addAll(run);
            }
            start = end;
        }
        return joined;
    }

    /** Where the run of assistant messages ends that starts at {@code start}; {@code start + 1} for another message. */
    public static int endOfTurn(List<Message> messages, int start) {
        int end = start + 1;
        while (end < messages.size()
                && messages.get(start).role() == Message.Role.ASSISTANT
                && messages.get(end).role() == Message.Role.ASSISTANT) {
            end++;
        }
        return end;
    }

    /** Replaces each call of a paired history, in order, both where it is made and where it is answered. A message that this does not change keeps its identity. */
    @SuppressWarnings("ReferenceEquality")
    public static List<Message> mapCalls(List<Message> paired, BiFunction<Part.Call, Message, Part.Call> change) {
        // Results follow their calls, and in the same order.
        Deque<Part.Call> open = new ArrayDeque<>();
        List<Message> mapped = new ArrayList<>(paired.size());
        Message.Role previous = null;
        for (Message message : paired) {
            if (message.role() == Message.Role.ASSISTANT && previous != Message.Role.ASSISTANT) {
                // Where a provider holds part of the history, a call or a result may stand alone.
                open.clear();
            }
            previous = message.role();
            List<Part> parts = null;
            for (int i = 0; i < message.parts().size(); i++) {
                Part part = message.parts().get(i);
                Part changed = part;
                if (part instanceof Part.Call call) {
                    open.add(change.apply(call, message));
                    changed = open.getLast();
                } else if (part instanceof Part.Result result && !open.isEmpty()) {
                    Part.Call call = open.removeFirst();
                    changed = call == result.call() ? result : new Part.Result(call, result.result(), result.extras());
                }
                if (changed != part) {
                    parts = parts == null ? new ArrayList<>(message.parts()) : parts;
                    parts.set(i, changed);
                }
            }
            mapped.add(parts == null ? message : message.withParts(parts));
        }
        return mapped;
    }

    private Slot open(Part.Call call, Message message, int turn) {
        Slot slot = new Slot(call, message, turn);
        enqueue(slot, byName.computeIfAbsent(call.name(), name -> new ArrayDeque<>()));
        enqueue(slot, call.id().isEmpty() ? withoutId : byId.computeIfAbsent(call.id(), id -> new ArrayDeque<>()));
        return slot;
    }

    /** Ids and names come back in later turns. An older call that is still open must not take the newer one's result. */
    private static void enqueue(Slot slot, Deque<Slot> slots) {
        if (!slots.isEmpty() && slots.getLast().turn != slot.turn) {
            slots.clear();
        }
        slots.add(slot);
    }

    private void answer(Part.Result result, Message message) {
        Part.Call wanted = result.call();
        Slot slot = firstOpen(byId.get(wanted.id()));
        if (slot == null && !byId.containsKey(wanted.id())) {
            Slot next = firstOpen(wanted.name().isEmpty() ? withoutId : byName.get(wanted.name()));
            slot = next != null && (wanted.id().isEmpty() || next.call.id().isEmpty()) ? next : null;
        }
        if (slot == null && wanted.id().isEmpty() && wanted.name().isEmpty()) {
            throw new UnpairedException("The result at " + message.pointer() + " does not give the id of its call");
        }
        if (slot == null) {
            throw new UnpairedException("The result for " + describe(wanted, message)
                    + (byId.containsKey(wanted.id()) ? " repeats an earlier one" : " answers no call before it"));
        }
        slot.answer = message.withParts(List.of(new Part.Result(slot.call, result.result(), result.extras())));
    }

    private static @Nullable Slot firstOpen(@Nullable Deque<Slot> slots) {
        if (slots == null) {
            return null;
        }
        while (!slots.isEmpty() && slots.getFirst().answer != null) {
            slots.removeFirst();
        }
        return slots.peekFirst();
    }

    private static String describe(Part.Call call, Message message) {
        return (call.id().isEmpty() ? "\"" + Excerpt.of(call.name()) : "id \"" + Excerpt.of(call.id())) + "\""
                + (message.position() < 0 ? "" : " at " + message.pointer());
    }

    private record Turn(List<Message> messages, List<Slot> slots) {}

    private static final class Slot {
        final Part.Call call;
        final Message message;
        final int turn;

        @Nullable
        Message answer;

        Slot(Part.Call call, Message message, int turn) {
            this.turn = turn;
            this.call = call;
            this.message = message;
        }

        Message requireAnswer() {
            if (answer == null) {
                throw new UnpairedException("The call with " + describe(call, message) + " has no result");
            }
            return answer;
        }
    }
}

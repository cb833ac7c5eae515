package dev.toolbridge.internal.adapters.dialect;

import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.model.PortableNames;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The call ids that a dialect accepts.
 *
 * @param plainOnly whether an id may hold nothing but ASCII letters, digits, underscores and hyphens
 */
public record IdRule(boolean required, int maxLength, boolean plainOnly) {
    /** Calls have no ids, and are answered in order. */
    public static final IdRule NONE = new IdRule(false, 0, false);

    /** Nine letters and digits is the one form that every provider accepts. */
    private static final int NEW_ID_LENGTH = 9;

    public static IdRule required(int maxLength) {
        return new IdRule(true, maxLength, false);
    }

    public static IdRule optional() {
        return new IdRule(false, Integer.MAX_VALUE, false);
    }

    public IdRule plain() {
        return new IdRule(required, maxLength, true);
    }

    /**
     * Gives every call of a paired history an id of its own that is accepted. A new id depends only on what came before
     * it, so a history that grows keeps its prefix, and prompt caches hit.
     */
    public List<Message> fit(List<Message> paired, Notes notes) {
        Set<String> taken = new HashSet<>();
        return History.mapCalls(paired, (call, message) -> {
            String id = call.id();
            if (accepts(id) && (id.isEmpty() || taken.add(id))) {
                return call;
            }
            if (equals(NONE)) {
                notes.add(message, "left out call ids: the target pairs calls and results by their order");
                return call.withId("");
            }
            String fresh = id + "#" + taken.size();
            do {
                fresh = Digests.sha256Hex(fresh).substring(0, NEW_ID_LENGTH);
            } while (!taken.add(fresh));
            notes.add(
                    message,
                    id.isEmpty()
                            ? "gave the call to " + call.name() + " the id \"" + fresh + "\": it had none"
                            : "changed the id \"" + Excerpt.of(id) + "\" to \"" + fresh + "\": "
                                    + (accepts(id) ? "an earlier call has it" : "the target would refuse it"));
            return call.withId(fresh);
        });
    }

    public boolean accepts(String id) {
        return id.isEmpty()
                ? !required
                : id.codePointCount(0, id.length()) <= maxLength && (!plainOnly || PortableNames.isPlain(id));
    }
}

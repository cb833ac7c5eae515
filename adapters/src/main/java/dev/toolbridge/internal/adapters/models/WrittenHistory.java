package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes the history of one conversation round after round, each time only the messages that the last round added. */
final class WrittenHistory {
    private static final String ENTRIES = "messages";

    private record Run(List<Message> messages, ObjectNode written) {}

    private final Function<List<Message>, ObjectNode> writer;
    private final Map<Integer, Run> byStart = new HashMap<>();

    /** {@code writer} gives the entries under {@code messages}, beside whatever else the API makes of them. */
    WrittenHistory(Function<List<Message>, ObjectNode> writer) {
        this.writer = writer;
    }

    /** What the writer gives for the {@code messages} that stand at {@code start} in the history. It is not to be changed. */
    ObjectNode write(int start, List<Message> messages) {
        Run earlier = byStart.get(start);
        ObjectNode extended = earlier == null ? null : extended(earlier, messages);
        ObjectNode written = extended == null ? writer.apply(messages) : extended;
        byStart.put(start, new Run(List.copyOf(messages), written));
        return written;
    }

    /** Null unless {@code messages} go on from {@code earlier} with a new turn of the model, which no API joins to an older one. */
    private @Nullable ObjectNode extended(Run earlier, List<Message> messages) {
        int known = earlier.messages().size();
        if (known == 0 || known > messages.size() || !earlier.messages().equals(messages.subList(0, known))) {
            return null;
        }
        List<Message> added = messages.subList(known, messages.size());
        if (added.isEmpty()) {
            return earlier.written();
        }
        if (messages.get(known - 1).role() == Message.Role.ASSISTANT
                || added.get(0).role() != Message.Role.ASSISTANT
                || added.stream().anyMatch(message -> message.role() == Message.Role.SYSTEM)) {
            return null;
        }
        JsonNode before = earlier.written().path(ENTRIES);
        JsonNode after = writer.apply(added).path(ENTRIES);
        // A message with nothing that the API takes is left out, and its neighbours may then be of one role.
        String lastRole = Wire.text(before.path(before.size() - 1), "role");
        if (!lastRole.isEmpty() && lastRole.equals(Wire.text(after.path(0), "role"))) {
            return null;
        }
        return Json.copy(earlier.written())
                .set(ENTRIES, Json.array().addAll(before.values()).addAll(after.values()));
    }
}

package dev.toolbridge.internal.adapters.dialect;

import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** A history for a format with one system prompt, after which the user and the model take turns. */
public record Turns(ArrayNode system, List<Turn> turns) {

    /** Neighbouring messages of one side. Results count as the user's. */
    public record Turn(Message.Role role, ArrayNode blocks, Extras extras) {
        public boolean byModel() {
            return role == Message.Role.ASSISTANT;
        }
    }

    @FunctionalInterface
    public interface BlockWriter {
        /** Null for a part that is left out. */
        @Nullable
        ObjectNode write(Part part, Message message);
    }

    /** A later system message that {@code staysInPlace} is a turn of its own. */
    public static Turns of(List<Message> messages, BlockWriter writer, Predicate<Message> staysInPlace, Notes notes) {
        ArrayNode system = Json.array();
        List<Turn> turns = new ArrayList<>();
        for (Message message : messages) {
            ArrayNode blocks = Json.array();
            for (Part part : message.parts()) {
                if (part instanceof Part.Media media && media.detail() != null) {
                    notes.add(message, "left out an image's \"detail\", which the target has no place for");
                }
                ObjectNode block = writer.write(part, message);
                if (block != null) {
                    blocks.add(block);
                }
            }
            Message.Role role = message.role() == Message.Role.TOOL ? Message.Role.USER : message.role();
            Turn last = turns.isEmpty() ? null : turns.get(turns.size() - 1);
            if (blocks.isEmpty()) {
                notes.add(message, "left out a message with nothing in it that the target takes");
            } else if (role == Message.Role.SYSTEM && (last == null || !staysInPlace.test(message))) {
                system.addAll(blocks);
                if (last != null) {
                    notes.add(
                            message,
                            "moved a system message into the system prompt: the target has it before all messages");
                }
            } else if (last != null && last.role() == role) {
                last.blocks().addAll(blocks);
            } else {
                turns.add(new Turn(role, blocks, message.extras()));
            }
        }
        return new Turns(system, turns);
    }
}

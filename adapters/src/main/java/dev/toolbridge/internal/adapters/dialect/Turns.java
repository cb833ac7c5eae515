package dev.toolbridge.internal.adapters.dialect;

import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** A history for a format with one system prompt, after which the user and the model take turns. */
public record Turns(ArrayNode system, List<Turn> turns) {

    /** Neighbouring messages of one side. Results count as the user's. */
    public record Turn(boolean byModel, ArrayNode blocks, Extras extras) {}

    @FunctionalInterface
    public interface BlockWriter {
        /** Null for a part that is left out. */
        @Nullable
        ObjectNode write(Part part, Message message);
    }

    public static Turns of(List<Message> messages, BlockWriter writer, Notes notes) {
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
            boolean byModel = message.role() == Message.Role.ASSISTANT;
            Turn last = turns.isEmpty() ? null : turns.get(turns.size() - 1);
            if (blocks.isEmpty()) {
                notes.add(message, "left out a message with nothing in it that the target takes");
            } else if (message.role() == Message.Role.SYSTEM) {
                system.addAll(blocks);
                if (last != null) {
                    notes.add(
                            message,
                            "moved a system message into the system prompt: the target has it before all messages");
                }
            } else if (last != null && last.byModel() == byModel) {
                last.blocks().addAll(blocks);
            } else {
                turns.add(new Turn(byModel, blocks, message.extras()));
            }
        }
        return new Turns(system, turns);
    }
}

package dev.toolbridge.internal.adapters.prompt;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.IdRule;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Offers tools in the system prompt, to a model that has no function calling. */
public final class PromptedTools {
    private final String instructions;

    public PromptedTools(List<OfferedTool> tools, boolean serial) {
        this.instructions = PromptText.instructions(tools)
                + (serial && !tools.isEmpty() ? " Make at most one call in each reply." : "");
    }

    /** The history as plain text, after one system message: many chat templates refuse a second. */
    public List<Message> flatten(List<Message> history, @Nullable ToolChoice choice) {
        List<Message> flat =
                new ArrayList<>(PromptText.flatten(IdRule.NONE.fit(history, Notes.IGNORED), Notes.IGNORED));
        if (!instructions.isEmpty()) {
            boolean hasSystem = !flat.isEmpty() && flat.get(0).role() == Message.Role.SYSTEM;
            String own = hasSystem ? Message.text(List.of(flat.remove(0))) + "\n\n" : "";
            flat.add(0, Message.of(Message.Role.SYSTEM, List.of(Part.text(own + instructions + demand(choice)))));
        }
        return flat;
    }

    private static String demand(@Nullable ToolChoice choice) {
        if (choice == null) {
            return "";
        }
        return switch (choice.mode()) {
            case AUTO -> "";
            case NONE -> "\nIn your next reply, call no tool: answer in plain text.";
            case REQUIRED -> "\nIn your next reply, you must call " + requireNonNullElse(choice.name(), "a tool") + ".";
        };
    }
}

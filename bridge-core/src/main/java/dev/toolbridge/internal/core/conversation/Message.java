package dev.toolbridge.internal.core.conversation;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * One message of a conversation.
 *
 * @param position its index in the list that it was read from, for errors and notes; -1 if it was not read
 */
public record Message(Role role, List<Part> parts, Extras extras, int position) {
    public enum Role {
        SYSTEM,
        USER,
        ASSISTANT,
        /** Holds results and nothing else. */
        TOOL
    }

    public Message {
        parts = List.copyOf(parts);
    }

    public static Message of(Role role, List<? extends Part> parts) {
        return new Message(role, List.copyOf(parts), Extras.NONE, -1);
    }

    /** All the text of {@code messages}, with nothing between its pieces. */
    public static String text(List<Message> messages) {
        StringBuilder text = new StringBuilder();
        for (Message message : messages) {
            for (Part part : message.parts()) {
                if (part instanceof Part.Text said) {
                    text.append(said.text());
                }
            }
        }
        return text.toString();
    }

    public Message withParts(List<Part> newParts) {
        return new Message(role, newParts, extras, position);
    }

    public List<Part.Call> calls() {
        // Most messages have none, and every request asks each of its history several times.
        List<Part.Call> calls = null;
        for (int i = 0; i < parts.size(); i++) {
            if (parts.get(i) instanceof Part.Call call) {
                calls = calls == null ? new ArrayList<>(parts.size() - i) : calls;
                calls.add(call);
            }
        }
        return calls == null ? Collections.emptyList() : calls;
    }

    /** A JSON pointer to where the message was read. */
    public String pointer() {
        return position < 0 ? "" : "/messages/" + position;
    }
}

package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One reply of a model.
 *
 * @param usage null if the provider gave none
 * @param extras what the response said outside its messages
 */
public record ModelTurn(
        List<Message> messages, Finish finish, @Nullable Usage usage, Extras extras) {

    public enum Finish {
        STOP,
        LENGTH,
        CONTENT_FILTER
    }

    public List<Part.Call> calls() {
        return messages.stream().flatMap(message -> message.calls().stream()).toList();
    }

    public ModelTurn withMessages(List<Message> newMessages) {
        return new ModelTurn(newMessages, finish, usage, extras);
    }
}

package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One reply of a model.
 *
 * @param usage null if the provider gave none
 * @param wire the whole response
 * @param awaitsClient whether it calls one of the provider's own tools that the client runs, such as a shell
 * @param malformation the provider's word for what is wrong with a {@link Finish#MALFORMED} reply
 * @param aside tokens that the provider bills, but leaves out of the reply's own count
 */
public record ModelTurn(
        List<Message> messages,
        Finish finish,
        @Nullable Usage usage,
        WireForm wire,
        boolean awaitsClient,
        String malformation,
        Usage aside) {
    /** The most calls that one reply may hold. */
    public static final int MAX_CALLS = 1024;

    public enum Finish {
        STOP,
        LENGTH,
        CONTENT_FILTER,
        /** The model tried to answer and produced nothing usable. Another try often works. */
        MALFORMED
    }

    public ModelTurn(List<Message> messages, Finish finish, @Nullable Usage usage, WireForm wire) {
        this(messages, finish, usage, wire, false, "", Usage.NONE);
    }

    public List<Part.Call> calls() {
        return messages.stream().flatMap(message -> message.calls().stream()).toList();
    }

    public ModelTurn with(List<Message> newMessages, Finish newFinish) {
        return new ModelTurn(newMessages, newFinish, usage, wire, awaitsClient, malformation, aside);
    }
}

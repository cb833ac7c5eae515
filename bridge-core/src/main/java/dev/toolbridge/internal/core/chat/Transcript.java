package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A paired history that knows which provider wrote what, since a provider's own state goes back to it alone. */
public final class Transcript {

    /** The names of a model and of its provider. */
    public record Author(String model, String provider) {}

    /** {@code author} is null for what the client or a tool said. */
    public record Entry(Message message, @Nullable Author author) {}

    private final List<Entry> entries;

    public Transcript(List<Entry> entries) {
        this.entries = new ArrayList<>(entries);
    }

    /** All the text of {@code messages}, as it was streamed. */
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

    public List<Message> messages() {
        return entries.stream().map(Entry::message).toList();
    }

    /** The model whose calls the client has just answered, if it is known. */
    public @Nullable String waitingModel() {
        int last = entries.size() - 1;
        while (last >= 0 && entries.get(last).message().role() == Message.Role.TOOL) {
            last--;
        }
        Author author = last < 0 ? null : entries.get(last).author();
        return author == null ? null : author.model();
    }

    int size() {
        return entries.size();
    }

    List<Entry> from(int start) {
        return List.copyOf(entries.subList(start, entries.size()));
    }

    void add(ModelTurn turn, Model model) {
        Author author = new Author(model.name(), model.provider());
        turn.messages().forEach(message -> entries.add(new Entry(message, author)));
    }

    void add(Part.Result result) {
        entries.add(new Entry(Message.of(Message.Role.TOOL, List.of(result)), null));
    }

    List<Message> messagesFor(Model model) {
        return entries.stream()
                .map(entry -> entry.author() == null || canReplay(model, entry.author())
                        ? entry.message()
                        : plain(entry.message()))
                .toList();
    }

    /**
     * Two providers may share a format and still refuse each other's signatures and fields. And thinking is sealed to
     * the calls and the tool list around it, which a model with its tools in the prompt gets in another form.
     */
    private static boolean canReplay(Model model, Author author) {
        return author.provider().equals(model.provider())
                && (model.tools() != Model.ToolMode.PROMPT || author.model().equals(model.name()));
    }

    private static Message plain(Message message) {
        List<Part> parts = new ArrayList<>();
        for (Part part : message.parts()) {
            if (part instanceof Part.Text text) {
                parts.add(Part.text(text.text()));
            } else if (part instanceof Part.Call call) {
                parts.add(Part.Call.of(call.id(), call.name(), call.arguments(), Extras.NONE)
                        .withFreeform(call.freeform()));
            }
        }
        return Message.of(message.role(), parts);
    }
}

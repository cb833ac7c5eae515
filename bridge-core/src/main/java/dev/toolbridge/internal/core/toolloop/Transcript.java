package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.ToolResult;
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

    /** Puts {@code real} where the very result {@code placeholder} stands. */
    @SuppressWarnings("ReferenceEquality")
    void replace(ToolResult placeholder, ToolResult real) {
        entries.replaceAll(entry -> entry.message().role() == Message.Role.TOOL
                        && entry.message().parts().get(0) instanceof Part.Result result
                        && result.result() == placeholder
                ? new Entry(
                        Message.of(Message.Role.TOOL, List.of(new Part.Result(result.call(), real, Extras.NONE))), null)
                : entry);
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

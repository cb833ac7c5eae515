package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.adapters.gemini.GeminiDialect;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.OptionWriter;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Prepares a client's history for a provider that is not sent it as it was, and notes what is lost on the way. */
final class HistoryTranslation {
    private final ChatRequest request;
    private final ProviderApi api;
    private final RequestNotes notes;

    private final CacheMarkers markers;

    HistoryTranslation(ChatRequest request, ProviderApi api, Model model, RequestNotes notes) {
        this.markers = api.cacheMarkers(model);
        this.request = request;
        this.api = api;
        this.notes = notes;
    }

    /** Notes the losses. Throws a {@link ModelException} for an attachment, since an answer without it would be worth nothing. */
    void check(OptionWriter options) {
        for (Message message : request.messages()) {
            noteLost(message.extras(), false, "the history", notes);
            for (Part written : message.parts()) {
                Part part = crossed(written);
                if (part instanceof Part.Opaque && part.extras().format().equals(api.format())) {
                    continue;
                }
                if (message.role() != Message.Role.ASSISTANT && !api.takes(part)) {
                    String kind = part instanceof Part.Media media ? media.mimeType() : ((Part.Opaque) part).kind();
                    throw options.refusal("the \"" + Excerpt.of(kind) + "\" content"
                            + (message.position() < 0 ? "" : " at " + message.pointer()));
                } else if (part instanceof Part.Opaque opaque) {
                    noteLost(opaque.kind(), "the history", notes);
                } else {
                    noteLost(part.extras(), markers.fit(part, message), "the history", notes);
                }
            }
        }
    }

    /** A file in a form that the provider has a place for, where there is one. */
    private Part crossed(Part part) {
        if (part instanceof Part.Opaque opaque) {
            return StoredFiles.in(api.format(), opaque);
        }
        String text = part instanceof Part.Media file && !api.takes(file) ? Attachments.text(file) : null;
        return text == null ? part : Part.text("[File: " + Attachments.describe((Part.Media) part) + "]\n" + text);
    }

    private Message crossed(Message message) {
        List<Part> parts = new ArrayList<>(message.parts());
        parts.replaceAll(this::crossed);
        // The writer of Responses takes a block of its own for an item, unless the message is its own too.
        return parts.equals(message.parts())
                ? message
                : new Message(
                        message.role(),
                        parts,
                        new Extras(api.format(), Json.object(), Json.object()),
                        message.position());
    }

    /** Notes the fields that only another API knows. */
    static void noteLost(Extras extras, boolean keepsCacheMarker, String where, RequestNotes notes) {
        for (String field : extras.unknown().propertyNames()) {
            if (!(keepsCacheMarker && CacheMarkers.isMarker(field))) {
                noteLost(field, where, notes);
            }
        }
    }

    private static void noteLost(String what, String where, RequestNotes notes) {
        notes.add("Left out \"" + Excerpt.of(what) + "\" from " + where + ", which the provider has no place for");
    }

    List<Message> apply(List<Message> history) {
        List<Message> messages = new ArrayList<>(history);
        messages.removeIf(message -> message.parts().isEmpty());
        if (!api.format().equals(request.format())) {
            messages.replaceAll(this::crossed);
            messages = markers.translate(request.original().echo().chunks() ? joinChunks(messages) : messages);
            // Only Gemini signs calls, and whether another API leads to it cannot be told.
            if (!api.format().equals(GeminiDialect.FORMAT)) {
                messages = History.mapCalls(
                        messages, (call, message) -> message.position() < 0 ? call : call.withSignature(null));
            }
        }
        return api.needsUserMessage()
                ? withUserMessage(messages)
                : api.format().equals(ChatDialect.FORMAT) ? withOneSystemMessage(messages) : messages;
    }

    /** Many chat templates take one system message, of plain text. Only a cache marker keeps its blocks apart. */
    private List<Message> withOneSystemMessage(List<Message> history) {
        int opening = (int) history.stream()
                .takeWhile(message -> message.role() == Message.Role.SYSTEM)
                .count();
        List<Part> parts = history.subList(0, opening).stream()
                .flatMap(message -> message.parts().stream())
                .toList();
        if (parts.size() < 2) {
            return history;
        }
        if (parts.stream()
                .allMatch(part ->
                        part instanceof Part.Text && !part.extras().format().equals(api.format()))) {
            parts = List.of(Part.text(
                    parts.stream().map(part -> ((Part.Text) part).text()).collect(Collectors.joining("\n\n"))));
        }
        List<Message> joined = new ArrayList<>(history.subList(opening - 1, history.size()));
        joined.set(0, history.get(0).withParts(parts));
        return joined;
    }

    /** Makes one message of each of the model's turns in the client's history, with its pieces of text joined. */
    private static List<Message> joinChunks(List<Message> messages) {
        List<Message> joined = new ArrayList<>();
        for (int start = 0, end; start < messages.size(); start = end) {
            end = History.endOfTurn(messages, start);
            List<Message> turn = messages.subList(start, end);
            if (turn.get(0).role() != Message.Role.ASSISTANT
                    || turn.stream().anyMatch(message -> message.position() < 0)) {
                joined.addAll(turn);
                continue;
            }
            String text = Message.text(turn);
            Stream<Part> others = turn.stream()
                    .flatMap(message -> message.parts().stream())
                    .filter(part -> !(part instanceof Part.Text));
            joined.add(turn.get(0)
                    .withParts(Stream.concat(text.isEmpty() ? Stream.empty() : Stream.of(Part.text(text)), others)
                            .toList()));
        }
        return joined;
    }

    /** Where the user says nothing, the last of the opening system messages is the question. */
    private static List<Message> withUserMessage(List<Message> history) {
        int opening = (int) history.stream()
                .takeWhile(message -> message.role() == Message.Role.SYSTEM)
                .count();
        if (opening == 0 || history.stream().anyMatch(message -> message.role() == Message.Role.USER)) {
            return history;
        }
        List<Message> asked = new ArrayList<>(history);
        asked.set(
                opening - 1,
                Message.of(Message.Role.USER, history.get(opening - 1).parts()));
        return asked;
    }
}

package dev.toolbridge.internal.adapters.abilities;

import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import java.util.ArrayList;
import java.util.List;

/** Fits a history's media and the order of its roles to a model. A message that needs no change keeps its identity. */
public final class HistoryFitter {
    private final ProviderApi api;
    private final Abilities all;
    private final Abilities own;
    private final boolean asSent;
    private final RequestNotes notes;

    /** With {@code asSent}, the client's messages are in the provider's own API. */
    public HistoryFitter(ProviderApi api, Abilities abilities, boolean asSent, RequestNotes notes) {
        this.api = api;
        this.all = abilities;
        this.own = asSent ? abilities.certain() : abilities;
        this.asSent = asSent;
        this.notes = notes;
    }

    public List<Message> fit(List<Message> history) {
        List<Message> fitted = withSystemMessages(withMedia(history));
        // The loop's own rounds follow the client's last message, and must find it as the first one did.
        int end = fitted.size();
        while (end > 0 && fitted.get(end - 1).position() < 0) {
            end--;
        }
        end = end == 0 ? fitted.size() : end;
        if (!own.has(Ability.PREFILL)
                && endsWithModel(fitted.subList(0, end))
                && (end == fitted.size() || fitted.get(end).role() == Message.Role.ASSISTANT)) {
            notes.add(
                    "Added a user's message that asks the model to continue: it does not take a history that ends with its own");
            fitted.add(
                    end,
                    Message.of(
                            Message.Role.USER,
                            List.of(Part.text("Continue exactly where you left off, without repeating anything."))));
        }
        return fitted;
    }

    private List<Message> withMedia(List<Message> history) {
        List<Message> fitted = new ArrayList<>(history.size());
        List<Part> beside = new ArrayList<>();
        for (Message message : history) {
            if (message.role() != Message.Role.TOOL) {
                flush(beside, fitted);
            }
            Abilities abilities = message.position() < 0 ? all : own;
            boolean takesAll = abilities.has(Ability.IMAGES)
                    && (message.role() != Message.Role.TOOL
                            || (abilities.has(Ability.RESULT_IMAGES)
                                    && abilities.has(Ability.RESULT_FILES)
                                    && abilities.has(Ability.MEDIA_IN_RESULTS)));
            List<Part> parts = message.parts();
            if (!takesAll) {
                parts = new ArrayList<>(parts);
                parts.replaceAll(part -> fit(part, abilities, beside));
            }
            fitted.add(parts.equals(message.parts()) ? message : message.withParts(parts));
        }
        flush(beside, fitted);
        return fitted;
    }

    private static void flush(List<Part> beside, List<Message> history) {
        if (!beside.isEmpty()) {
            history.add(Message.of(Message.Role.USER, beside));
            beside.clear();
        }
    }

    private Part fit(Part part, Abilities abilities, List<Part> beside) {
        if (part instanceof Part.Media media && media.isImage()) {
            return notice(media);
        }
        if (!(part instanceof Part.Result result)
                || result.result().content().stream().allMatch(Content.Text.class::isInstance)) {
            return part;
        }
        List<Part> before = ResultParts.of(result.result());
        List<Part> after = new ArrayList<>(before);
        after.replaceAll(inner -> {
            if (!(inner instanceof Part.Media media)) {
                return inner;
            }
            if (!(media.isImage()
                    ? abilities.has(Ability.IMAGES) && abilities.has(Ability.RESULT_IMAGES)
                    : abilities.has(Ability.RESULT_FILES))) {
                return notice(media);
            }
            if (abilities.has(Ability.MEDIA_IN_RESULTS) || !api.takes(media)) {
                return inner;
            }
            beside.add(Part.text("Attached to the result of " + result.call().name() + ", not written by the user:"));
            beside.add(media);
            notes.add("Moved a result's attachment beside it: the model takes only text inside a result");
            return Part.text("[Attached: " + Attachments.describe(media) + "]");
        });
        return after.equals(before)
                ? part
                : new Part.Result(
                        result.call(),
                        ResultParts.toResult(after, result.result().error()),
                        Extras.NONE);
    }

    private Part notice(Part.Media media) {
        notes.add("Replaced an attachment (" + Excerpt.of(media.mimeType())
                + ") by a notice: the model does not take it");
        return Part.text(Results.notice(media));
    }

    /** The writer of an API that keeps its system prompt apart moves to the top whatever is left a system message. */
    private List<Message> withSystemMessages(List<Message> history) {
        boolean apart = api.needsUserMessage();
        boolean takesLate = own.has(Ability.LATE_SYSTEM) && (!apart || asSent || api.hasLateSystemMessages());
        if (takesLate && (asSent || !apart)) {
            return history;
        }
        int lastOther = history.size() - 1;
        while (lastOther >= 0 && history.get(lastOther).role() == Message.Role.SYSTEM) {
            lastOther--;
        }
        List<Message> fitted = new ArrayList<>(history.size());
        List<Message> waiting = new ArrayList<>();
        Message.Role before = null;
        for (int i = 0; i < history.size(); i++) {
            Message message = history.get(i);
            if (message.role() != Message.Role.SYSTEM || before == null) {
                // In place, it must stand between the user's turn and the model's.
                if (message.role() == Message.Role.ASSISTANT && before != Message.Role.ASSISTANT) {
                    fitted.addAll(waiting);
                    waiting.clear();
                }
                fitted.add(message);
                before = message.role() == Message.Role.SYSTEM ? null : message.role();
            } else if (asSent || !apart || (i > lastOther && before == Message.Role.ASSISTANT)) {
                notes.add("Sent a later system message as the user's: the model does not take one there");
                fitted.add(new Message(Message.Role.USER, message.parts(), Extras.NONE, message.position()));
            } else if (takesLate) {
                waiting.add(new Message(
                        Message.Role.SYSTEM,
                        message.parts(),
                        new Extras(api.format(), Json.object(), Json.object()),
                        message.position()));
            } else {
                fitted.add(message);
            }
        }
        for (Message message : waiting) {
            fitted.add(before == Message.Role.ASSISTANT ? Message.of(Message.Role.USER, message.parts()) : message);
        }
        return fitted;
    }

    /** A turn that a provider paused in its own tools is no prefill. */
    static boolean endsWithModel(List<Message> history) {
        Message last = history.isEmpty() ? null : history.get(history.size() - 1);
        return last != null
                && last.role() == Message.Role.ASSISTANT
                && !last.parts().isEmpty()
                && last.parts().get(last.parts().size() - 1) instanceof Part.Text;
    }
}

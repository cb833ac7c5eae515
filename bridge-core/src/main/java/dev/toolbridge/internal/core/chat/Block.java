package dev.toolbridge.internal.core.chat;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.conversation.Part;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * One piece of a model's reply, as a client is shown it.
 *
 * @param text what it says; for {@link Kind#OTHER}, the provider's name for its type
 * @param part the call or the media, for those kinds
 * @param logprobs for each token of a text: its text, probability and rivals, as OpenAI writes them
 */
public record Block(
        Kind kind,
        String text,
        @Nullable Part part,
        List<Citation> citations,
        List<JsonNode> logprobs,
        @Nullable WireForm wire) {
    public enum Kind {
        TEXT,
        THINKING,
        REFUSAL,
        CALL,
        MEDIA,
        /** Has no counterpart in other APIs, such as the work of a provider's own tool. */
        OTHER
    }

    public static Block of(Kind kind, String text) {
        return new Block(kind, text, null, List.of(), List.of(), null);
    }

    public static Block of(Part.Call call) {
        return new Block(Kind.CALL, "", call, List.of(), List.of(), null);
    }

    public static Block of(Part.Media media) {
        return new Block(Kind.MEDIA, "", media, List.of(), List.of(), null);
    }

    public Block withWire(String format, JsonNode json) {
        return new Block(kind, text, part, citations, logprobs, new WireForm(format, json));
    }

    public Block withCitations(List<Citation> sources) {
        return new Block(kind, text, part, sources, logprobs, wire);
    }

    public Block withLogprobs(List<JsonNode> tokens) {
        return new Block(kind, text, part, citations, tokens, wire);
    }

    public Block withCallId(String id) {
        return new Block(kind, text, call().withId(id), citations, logprobs, wire);
    }

    public Part.Call call() {
        return (Part.Call) requireNonNull(part);
    }

    public Part.Media media() {
        return (Part.Media) requireNonNull(part);
    }

    /** All that its deltas add up to: its text, or a call's arguments. */
    public String content() {
        return switch (kind) {
            case TEXT, THINKING, REFUSAL -> text;
            case CALL -> call().argumentText();
            case MEDIA, OTHER -> "";
        };
    }
}

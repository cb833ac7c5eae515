package dev.toolbridge.internal.adapters.provider;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.node.ObjectNode;

/** How an API marks the end of a prefix for its prompt cache. */
public record CacheMarkers(String format, MarkerStyle style) {
    private static final String CONTROL = "cache_control";
    private static final String BREAKPOINT = "prompt_cache_breakpoint";

    /** Both vendors refuse a request with more. */
    private static final int MAX_MARKERS = 4;

    public enum MarkerStyle {
        NONE,
        /** {@code cache_control} on any block or tool. */
        CACHE_CONTROL,
        /** {@code prompt_cache_breakpoint} on what the user or the system says. */
        BREAKPOINT
    }

    public static boolean isMarker(String field) {
        return field.equals(CONTROL) || field.equals(BREAKPOINT);
    }

    /** Whether a marker on this part has a counterpart. */
    public boolean fit(Part part, Message message) {
        return switch (style) {
            case NONE -> false;
            case CACHE_CONTROL ->
                part instanceof Part.Text || part instanceof Part.Media || part instanceof Part.Result;
            case BREAKPOINT -> part instanceof Part.Text && message.role() != Message.Role.ASSISTANT;
        };
    }

    /** What a tool keeps of another API's {@code extras}. */
    public Extras onTool(Extras extras) {
        return style == MarkerStyle.CACHE_CONTROL && isMarked(extras) ? marker(extras) : Extras.NONE;
    }

    /** {@code history} with the last of another API's markers written in this one's way. */
    public List<Message> translate(List<Message> history) {
        List<Message> marked = new ArrayList<>(history);
        // One is left for the tools.
        int left = MAX_MARKERS - (style == MarkerStyle.CACHE_CONTROL ? 1 : 0);
        for (int i = marked.size() - 1; i >= 0; i--) {
            Message message = marked.get(i);
            List<Part> parts = new ArrayList<>(message.parts());
            for (int j = parts.size() - 1; j >= 0; j--) {
                Part part = parts.get(j);
                if (isMarked(part.extras())
                        && !part.extras().format().equals(format)
                        && fit(part, message)
                        && left-- > 0) {
                    parts.set(j, with(part, marker(part.extras())));
                    marked.set(i, message.withParts(parts));
                }
            }
        }
        return marked;
    }

    private static boolean isMarked(Extras extras) {
        return extras.unknown().has(CONTROL) || extras.unknown().has(BREAKPOINT);
    }

    private Extras marker(Extras foreign) {
        ObjectNode field = style == MarkerStyle.BREAKPOINT
                ? Json.object().set(BREAKPOINT, Json.object().put("mode", "explicit"))
                : Json.object()
                        .set(
                                CONTROL,
                                requireNonNullElse(
                                        foreign.unknown().get(CONTROL),
                                        Json.object().put("type", "ephemeral")));
        return new Extras(format, field, Json.object());
    }

    private static Part with(Part part, Extras extras) {
        if (part instanceof Part.Media media) {
            return new Part.Media(
                    media.mimeType(), media.data(), media.inline(), media.filename(), media.detail(), extras);
        }
        return part instanceof Part.Result result
                ? new Part.Result(result.call(), result.result(), extras)
                : new Part.Text(((Part.Text) part).text(), extras);
    }
}

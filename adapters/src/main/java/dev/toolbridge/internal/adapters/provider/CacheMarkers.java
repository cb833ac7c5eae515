package dev.toolbridge.internal.adapters.provider;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** How an API marks the end of a prefix for its prompt cache. */
public record CacheMarkers(String format, MarkerStyle style) {
    public static final String CONTROL = "cache_control";
    private static final List<String> MARKED_LISTS = List.of("system", "tools", "messages", "input");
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

    /** The API's {@code usual} markers, unless {@code model} takes none. */
    public static CacheMarkers of(String format, MarkerStyle usual, Model model) {
        return new CacheMarkers(format, model.abilities().is(Ability.CACHE_MARKERS, "none") ? MarkerStyle.NONE : usual);
    }

    /** Whether a request has a marker anywhere. */
    public static boolean areIn(OutgoingBody body) {
        return body.has(CONTROL) || MARKED_LISTS.stream().anyMatch(path -> anyHoldsMarker(body.get(path)));
    }

    private static boolean anyHoldsMarker(JsonNode entries) {
        for (JsonNode entry : entries) {
            if (holdsMarker(entry)) {
                return true;
            }
        }
        return false;
    }

    private static boolean holdsMarker(JsonNode entry) {
        return entry.has(CONTROL)
                || entry.has(BREAKPOINT)
                || anyHoldsMarker(entry.path("content"))
                || anyHoldsMarker(entry.path("output"));
    }

    /** A message, a block or a tool without markers, however deep in its content. */
    public static JsonNode unmarked(JsonNode entry) {
        return !holdsMarker(entry)
                ? entry
                : OutgoingBody.mappedAt(
                        OutgoingBody.mappedAt(
                                Json.without(entry, CONTROL, BREAKPOINT), "content", CacheMarkers::unmarked),
                        "output",
                        CacheMarkers::unmarked);
    }

    /** Takes the markers out for a model that refuses them, and the options that go with them. */
    public static void fit(Fitting request) {
        if (!request.own().is(Ability.CACHE_MARKERS, "none")) {
            return;
        }
        if (areIn(request.body())) {
            request.body().remove(CONTROL);
            MARKED_LISTS.forEach(path -> request.body().replaceEach(path, CacheMarkers::unmarked));
            request.notes().add("Left out the cache markers, which the model does not take");
        }
        request.leaveOut("prompt_cache_options");
    }

    /** Marks the end of the tools, which every round repeats, unless the client sets markers itself. Returns whether it did. */
    public static boolean markTools(Fitting request) {
        OutgoingBody body = request.body();
        if (!(request.isTranslated() || request.addsTools())
                || body.get("tools").isEmpty()
                || areIn(body)) {
            return false;
        }
        ArrayNode tools = Json.array().addAll(body.get("tools").values());
        JsonNode last = tools.remove(tools.size() - 1);
        body.set(
                "tools", tools.add(Json.without(last).set(CONTROL, Json.object().put("type", "ephemeral"))));
        return true;
    }

    public static boolean isMarker(String field) {
        return field.equals(CONTROL) || field.equals(BREAKPOINT);
    }

    /** Whether a marker on this part has a counterpart. */
    public boolean fit(Part part, Message message) {
        return switch (style) {
            case NONE -> false;
            case CACHE_CONTROL ->
                part instanceof Part.Text
                        || part instanceof Part.Media
                        || (part instanceof Part.Result && !format.equals("openai"));
            case BREAKPOINT ->
                (part instanceof Part.Text || part instanceof Part.Media) && message.role() != Message.Role.ASSISTANT;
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
            for (int j = message.parts().size() - 1; j >= 0; j--) {
                Part part = message.parts().get(j);
                if (isMarked(part.extras())
                        && !part.extras().format().equals(format)
                        && fit(part, message)
                        && left-- > 0) {
                    List<Part> parts = new ArrayList<>(marked.get(i).parts());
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

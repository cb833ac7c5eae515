package dev.toolbridge.internal.adapters.api;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.anthropic.AnthropicDialect;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.gemini.GeminiDialect;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonPointer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Tools and histories from one dialect to another. Runs nothing. Bad input is a {@link BadRequestException}. */
public final class Conversion {
    private static final List<String> TOOL_KEYS = List.of("tools", "functions");
    private static final List<String> MESSAGE_KEYS = List.of("messages", "contents", "input");
    private static final List<String> SYSTEM_KEYS =
            List.of("system", "systemInstruction", "system_instruction", "instructions");
    /** The request's own keys, and those of an earlier answer or a tool list that say nothing more. */
    private static final List<String> OTHER_KEYS = List.of("from", "to", "notes", "prompt");

    private Conversion() {}

    /** The answer to {@code POST /v1/convert}. It may take a while, so it belongs off the loop. */
    public static ObjectNode run(JsonNode body) {
        // Gemini's SDKs keep the tools and the system prompt in a "config".
        JsonNode request = Json.without(body, "config").setAll(Json.without(body.path("config"), "from", "to"));
        if (!hasPayload(request)) {
            throw new BadRequestException("The body must be an object with \"tools\", \"messages\" or both");
        }
        Dialect target = dialect(request, "to");
        if (target == null) {
            throw new BadRequestException("The body needs \"to\", one of " + Dialects.names());
        }
        JsonNode tools = list(request, TOOL_KEYS);
        JsonNode messages = list(request, MESSAGE_KEYS);
        Dialect named = dialect(request, "from");
        Dialect source = source(named, tools, messages);
        boolean own =
                OwnHistory.applies(source, target) && !target.isStrict() && (named == null || named.equals(target));

        ConversionNotes notes = new ConversionNotes();
        List<Message> history = read(source, messages);
        ToolConversion converted =
                new ToolConversion(tools, SpecialTools.addedBy(messages), history, source, target, own, notes);
        ObjectNode answer = converted.write();
        HistoryConversion conversion = new HistoryConversion(converted, target, notes);
        if (own && OwnHistory.isInOrder(messages, history) && conversion.keepsCalls(history)) {
            answer.setAll(target.writeMessages(system(request), notes))
                    .withArrayProperty("messages")
                    .addAll(messages.values());
        } else {
            history.addAll(0, system(request));
            answer.setAll(target.writeMessages(conversion.apply(history), notes));
        }
        for (String key : request.propertyNames()) {
            if (request.hasNonNull(key)
                    && Stream.of(TOOL_KEYS, MESSAGE_KEYS, SYSTEM_KEYS, OTHER_KEYS)
                            .noneMatch(keys -> keys.contains(key))) {
                notes.add(
                        null,
                        JsonPointer.empty().appendProperty(key).toString(),
                        "left out: only tools and messages are converted");
            }
        }
        return answer.set("notes", notes.json());
    }

    /**
     * The body for {@link #run}, made of that body itself, a list of tools or messages, one of either, the result or
     * response of {@code tools/list}, or a provider's whole request or response.
     */
    public static ObjectNode request(JsonNode document, @Nullable String from, String to) {
        ObjectNode request = payload(document).put("to", to);
        return from == null ? request : request.put("from", from);
    }

    private static ObjectNode payload(JsonNode document) {
        if (document.isArray()) {
            return Json.object()
                    .set(document.valueStream().anyMatch(Detection::isMessage) ? "messages" : "tools", document);
        }
        if (!document.isObject()) {
            throw new BadRequestException("Expected tools or messages, as a JSON object or list");
        }
        if (document.path("result").has("tools") && !hasPayload(document)) {
            return Json.without(document.get("result"));
        }
        for (String reply : List.of("/choices/0/message", "/candidates/0/content", "/output")) {
            if (document.at(reply).isContainer()
                    && !document.has("call_id")
                    && MESSAGE_KEYS.stream().noneMatch(document::hasNonNull)) {
                return payload(document.at(reply));
            }
        }
        // A lone call has a name and may have an "input", which is not a history.
        if (hasPayload(document) && (!document.has("name") || document.has("messages") || document.has("contents"))) {
            return Json.without(document);
        }
        return payload(Json.array().add(document));
    }

    private static boolean hasPayload(JsonNode request) {
        return Stream.concat(TOOL_KEYS.stream(), MESSAGE_KEYS.stream()).anyMatch(request::hasNonNull);
    }

    private static @Nullable Dialect dialect(JsonNode request, String key) {
        if (!request.hasNonNull(key)) {
            return null;
        }
        return Dialects.named(requireNonNullElse(Json.string(request, key), Json.text(request.get(key))));
    }

    private static JsonNode list(JsonNode request, List<String> keys) {
        ArrayNode all = Json.array();
        for (String key : keys) {
            JsonNode value = request.path(key);
            if (value.isString() && key.equals("input")) {
                all.addObject().put("role", "user").set("content", value);
            } else if (key.equals("contents")) {
                JsonNode contents = value.isArray() || !request.hasNonNull(key)
                        ? value
                        : Json.array().add(value);
                if (!contents.isEmpty() && contents.valueStream().noneMatch(Detection::isMessage)) {
                    // Gemini's SDKs take bare parts for one message of the user.
                    all.addObject().set("parts", contents);
                } else {
                    contents.forEach(all::add);
                }
            } else {
                Wire.list(request, key, -1).forEach(all::add);
            }
        }
        return all;
    }

    private static Dialect source(@Nullable Dialect named, JsonNode tools, JsonNode messages) {
        if (named == null) {
            return Detection.of(tools, messages);
        }
        Dialect seen = Detection.ofMessages(messages);
        if (seen != null && !seen.format().equals(named.format())) {
            throw new BadRequestException(
                    "\"from\" is " + named.name() + ", but the messages are written in " + seen.name());
        }
        return named;
    }

    private static List<Message> read(Dialect source, JsonNode messages) {
        List<Message> history = new ArrayList<>();
        for (int i = 0; i < messages.size(); i++) {
            source.readMessage(messages.get(i), i, history);
        }
        return history;
    }

    private static List<Message> system(JsonNode request) {
        List<Message> read = new ArrayList<>();
        for (String key : SYSTEM_KEYS) {
            JsonNode prompt = request.path(key);
            if (prompt.isString()) {
                read.add(Message.of(Message.Role.SYSTEM, List.of(Part.text(prompt.stringValue()))));
            } else if (key.equals("system") && request.hasNonNull(key)) {
                AnthropicDialect.INSTANCE.readMessage(
                        Json.object().put("role", "system").set("content", prompt), -1, read);
            } else if (request.hasNonNull(key)) {
                JsonNode parts = prompt.has("parts") ? prompt.get("parts") : prompt;
                GeminiDialect.JSON_SCHEMA.readMessage(
                        Json.object().put("role", "system").set("parts", parts), -1, read);
            }
        }
        // This refuses a call or a result among them, also where the history itself is passed on as it is.
        return Wire.paired(read);
    }
}

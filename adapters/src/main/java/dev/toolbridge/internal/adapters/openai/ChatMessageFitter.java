package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Fits a list of chat messages to a server's chat template, and to the fields that it takes back. */
public final class ChatMessageFitter {
    private static final String MESSAGES = "messages";
    private static final Pattern SHORT_ID = Pattern.compile("[a-zA-Z0-9]{9}");

    private ChatMessageFitter() {}

    static void fit(Fitting request) {
        Abilities abilities = request.own();
        OutgoingBody body = request.body();
        for (String field : abilities.list(Ability.REFUSED_MESSAGE_FIELDS)) {
            leaveOut(field, request);
        }
        if (abilities.is(Ability.THINKING_REPLAY, "none")) {
            Stream.of("reasoning_details", "thinking_blocks").forEach(field -> leaveOut(field, request));
        }
        for (String field : abilities.list(Ability.REQUIRED_MESSAGE_FIELDS)) {
            if (body.replaceEach(
                    MESSAGES, message -> message.path("tool_calls").isEmpty() ? message : supplied(field, message))) {
                request.notes()
                        .add("Added a placeholder for \"" + field + "\" to the history, where the model requires it");
            }
        }
        if (abilities.has(Ability.SHORT_CALL_IDS)) {
            body.replaceEach(
                    MESSAGES,
                    message -> OutgoingBody.mappedAt(
                            withShortId(message, "tool_call_id"), "tool_calls", call -> withShortId(call, "id")));
        }
        fitSystemRole(request, MESSAGES);
        if (abilities.has(Ability.ALTERNATING_ROLES)) {
            JsonNode alternating = alternating(body.get(MESSAGES));
            if (!alternating.equals(body.get(MESSAGES))) {
                body.set(MESSAGES, alternating);
                request.notes().add("Made the user and the model take turns in the history, as the model requires");
            }
        }
    }

    /** For the messages of either of OpenAI's APIs. */
    public static void fitSystemRole(Fitting request, String path) {
        String role = request.own().get(Ability.SYSTEM_ROLE).stringValue();
        if (!role.equals("any")
                && request.body()
                        .replaceEach(
                                path,
                                message -> Wire.text(message, "role").matches("system|developer")
                                        ? Json.without(message).put("role", role)
                                        : message)) {
            request.notes().add("Sent the instructions with the role \"" + role + "\", the nearest that the model has");
        }
    }

    private static void leaveOut(String field, Fitting request) {
        if (request.body()
                .replaceEach(
                        MESSAGES,
                        message -> OutgoingBody.mappedAt(
                                Json.without(message, field), "tool_calls", call -> Json.without(call, field)))) {
            request.notes()
                    .add("Left out \"" + Excerpt.of(field) + "\" from the history, which the model does not take back");
        }
    }

    private static JsonNode supplied(String field, JsonNode message) {
        if (!field.equals("extra_content")) {
            return message.hasNonNull(field) ? message : Json.without(message).put(field, "");
        }
        ArrayNode calls = Json.array().addAll(message.path("tool_calls").values());
        ObjectNode first = Json.without(calls.get(0));
        if (!first.has(field)) {
            first.putObject(field).putObject("google").put("thought_signature", "skip_thought_signature_validator");
        }
        calls.set(0, first);
        return Json.without(message).set("tool_calls", calls);
    }

    /** The same id always gives the same, so a call and its result still match. */
    private static JsonNode withShortId(JsonNode holder, String key) {
        String id = Json.string(holder, key);
        return id == null || SHORT_ID.matcher(id).matches()
                ? holder
                : Json.without(holder).put(key, Digests.sha256Hex(id).substring(0, 9));
    }

    private static JsonNode alternating(JsonNode messages) {
        ArrayNode turns = Json.array();
        for (JsonNode message : messages) {
            JsonNode last = turns.path(turns.size() - 1);
            String role = Wire.text(message, "role");
            String before = Wire.text(last, "role");
            if (role.equals(before)
                    && !role.equals("tool")
                    && last.path("tool_calls").isEmpty()) {
                turns.set(
                        turns.size() - 1,
                        Json.without(last)
                                .setAll(Json.without(message))
                                .set("content", joined(last.path("content"), message.path("content"))));
                continue;
            }
            if (role.equals("user") && before.equals("tool")) {
                turns.addObject().put("role", "assistant").put("content", "OK.");
            } else if (role.equals("assistant") && before.matches("|system|developer")) {
                turns.addObject().put("role", "user").put("content", "Begin.");
            }
            turns.add(message);
        }
        return turns;
    }

    private static JsonNode joined(JsonNode first, JsonNode second) {
        if (second.isString()) {
            return Wire.withText(first, second.stringValue());
        }
        if (!second.isArray()) {
            return first;
        }
        ArrayNode blocks = Json.array().addAll(first.values());
        if (first.isString()) {
            blocks.addObject().put("type", "text").set("text", first);
        }
        return blocks.addAll(second.values());
    }
}

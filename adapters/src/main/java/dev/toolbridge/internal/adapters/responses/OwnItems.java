package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/** Undoes the items of an answer that the bridge made up, and that a real provider would refuse if a client sent them back. */
final class OwnItems {
    static final String CALL_PREFIX = "mcp" + Requests.OWN_MARK;
    static final String APPROVAL_PREFIX = "mcpr" + Requests.OWN_MARK;

    private static final Pattern OWN_ID = Pattern.compile("[a-z]+" + Requests.OWN_MARK + "[0-9a-f]{24}");

    private final ArrayNode undone = Json.array();
    private final List<String> approved = new ArrayList<>();
    private final List<String> declined = new ArrayList<>();
    private final Map<String, JsonNode> decisions = new HashMap<>();
    private final Map<String, JsonNode> approvedCalls = new HashMap<>();
    private final Set<String> requested = new HashSet<>();

    /** Throws a {@link BadRequestException} for an approval of nothing. */
    OwnItems(JsonNode input) {
        for (JsonNode item : input) {
            String request = Wire.text(item, "approval_request_id");
            if (isOwn(request)) {
                (Wire.text(item, "type").equals("mcp_call") ? approvedCalls : decisions).putIfAbsent(request, item);
            }
        }
        input.forEach(this::undo);
        for (String request : decisions.keySet()) {
            if (!requested.contains(request)) {
                throw new BadRequestException("The input has no mcp_approval_request with the id \"" + request
                        + "\"; send it too, or name its response as previous_response_id");
            }
        }
    }

    static boolean isOwn(String id) {
        return id.contains(Requests.OWN_MARK) && OWN_ID.matcher(id).matches();
    }

    /** The input without translated reasoning and made-up ids, and with calls to hosted tools as function calls. */
    ArrayNode undone() {
        return undone;
    }

    /** The ids of the calls that are approved and have not run. */
    List<String> approved() {
        return approved;
    }

    /** The ids of those that are declined, in this request or in an earlier one. */
    List<String> declined() {
        return declined;
    }

    private void undo(JsonNode item) {
        String id = Wire.text(item, "id");
        if (!isOwn(id)) {
            if (!isOwn(Wire.text(item, "approval_request_id"))
                    && !Wire.text(item, "encrypted_content").equals(Requests.OWN_SIGNATURE)) {
                undone.add(item);
            }
            return;
        }
        switch (Wire.text(item, "type")) {
            case "reasoning", "mcp_list_tools", "image_generation_call" -> {}
            case "mcp_approval_request" -> {
                if (requested.add(id)) {
                    addCall(item, outcome(id));
                }
            }
            case "mcp_call" -> {
                if (!requested.contains(Wire.text(item, "approval_request_id"))) {
                    addCall(item, output(item));
                }
            }
            case "item_reference", "" -> {
                if (!item.has("role")) {
                    throw new BadRequestException(
                            "There is no stored item \"" + id + "\" of this caller's, or it has expired");
                }
                undone.add(Json.without(item, "id"));
            }
            default -> undone.add(Json.without(item, "id"));
        }
    }

    private String outcome(String request) {
        JsonNode ran = approvedCalls.get(request);
        JsonNode decision = decisions.getOrDefault(request, Json.object());
        if (ran != null) {
            return output(ran);
        }
        if (decision.path("approve").booleanValue(false)) {
            approved.add(callId(request));
            return "Approved.";
        }
        if (decision.has("approve")) {
            declined.add(callId(request));
        }
        String reason = Wire.text(decision, "reason");
        return Results.flagged(
                "The user did not approve this call, so it was not run."
                        + (reason.isEmpty() ? "" : " The reason: " + reason),
                true);
    }

    private static String output(JsonNode call) {
        JsonNode error = call.path("error");
        return call.hasNonNull("error")
                ? Results.flagged(
                        error.isString()
                                ? error.stringValue()
                                : Wire.text(error.path("content").path(0), "text"),
                        true)
                : Wire.text(call, "output");
    }

    private void addCall(JsonNode item, String output) {
        String id = callId(Wire.text(item, "id"));
        undone.addObject()
                .put("type", "function_call")
                .put("call_id", id)
                .put("name", Wire.text(item, "name"))
                .put("arguments", Wire.text(item, "arguments"));
        undone.addObject()
                .put("type", "function_call_output")
                .put("call_id", id)
                .put("output", output);
    }

    private static String callId(String itemId) {
        return itemId.substring(itemId.indexOf(Requests.OWN_MARK) + Requests.OWN_MARK.length());
    }
}

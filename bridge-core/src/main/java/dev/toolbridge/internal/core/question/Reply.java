package dev.toolbridge.internal.core.question;

import dev.toolbridge.internal.core.json.Json;
import java.util.Set;
import tools.jackson.databind.node.ObjectNode;

/**
 * A person's answer.
 *
 * @param result has the {@code action}, and the {@code content} of an accepted form
 * @param by the name of the principal that gave it
 */
public record Reply(ObjectNode result, String by) {
    static final String ACCEPT = "accept";
    static final Set<String> ACTIONS = Set.of(ACCEPT, "decline", "cancel");

    static Reply accepted(String by) {
        return new Reply(Json.object().put("action", ACCEPT), by);
    }

    public boolean accepts() {
        return ACCEPT.equals(Json.string(result, "action"));
    }
}

package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.json.Json;
import tools.jackson.databind.node.ObjectNode;

/** The error body of OpenAI's APIs. */
public final class OpenAiErrors {
    private OpenAiErrors() {}

    /** With the provider's own type and code, where it gave them. */
    public static ObjectNode body(ModelException failure) {
        ObjectNode body = body(failure.status(), failure.getMessage());
        body.withObjectProperty("error").setAll(failure.detail());
        return body;
    }

    public static ObjectNode body(int status, String message) {
        String type = switch (status) {
            case 401 -> "authentication_error";
            case 403 -> "permission_error";
            case 429 -> "rate_limit_error";
            default -> status >= 500 ? "server_error" : "invalid_request_error";
        };
        ObjectNode body = Json.object();
        body.putObject("error")
                .put("message", message)
                .put("type", type)
                .putNull("param")
                .putNull("code");
        return body;
    }
}

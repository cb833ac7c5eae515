package dev.toolbridge.internal.core.chat.request;

import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * A tool that a request brings.
 *
 * @param definition the function that stands for it in other APIs, under a name that is unique in the request
 * @param strict whether the provider is to hold the model to its schema
 * @param deferred whether it stays hidden until the client's own search has found it
 * @param namespace the group that it was declared in, if any
 * @param wire its entry in the request
 * @param extras what the entry says that the definition does not
 */
public record ClientTool(
        Kind kind,
        Tool definition,
        boolean strict,
        boolean deferred,
        @Nullable String namespace,
        JsonNode wire,
        Extras extras) {

    public enum Kind {
        FUNCTION,
        /** Takes plain text in place of arguments. */
        FREEFORM,
        /** Finds more of the client's tools. */
        SEARCH,
        /** Defined by the provider, so no other API has it. */
        BUILT_IN
    }

    /** {@code name} is the one that calls to it have, or else its type. */
    public static ClientTool builtIn(String name, JsonNode wire) {
        return new ClientTool(
                Kind.BUILT_IN,
                Tool.of(name.isEmpty() ? "unnamed" : name, null, Json.object()),
                false,
                false,
                null,
                wire,
                Extras.NONE);
    }

    /** The same tool, once the client's search has found it. */
    public ClientTool loaded() {
        return new ClientTool(kind, definition, strict, false, namespace, wire, extras);
    }

    public String name() {
        return definition.name();
    }
}

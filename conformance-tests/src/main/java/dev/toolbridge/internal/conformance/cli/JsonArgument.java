package dev.toolbridge.internal.conformance.cli;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import tools.jackson.databind.node.ObjectNode;

/** JSON on the command line. */
final class JsonArgument {
    private JsonArgument() {}

    static ObjectNode object(String what, String text) {
        try {
            if (JsonReader.lenient().read(text) instanceof ObjectNode object) {
                return object;
            }
        } catch (MalformedJsonException e) {
            throw new CannotRun(what + " is not JSON: " + e.getMessage());
        }
        throw new CannotRun(what + " must be a JSON object");
    }
}

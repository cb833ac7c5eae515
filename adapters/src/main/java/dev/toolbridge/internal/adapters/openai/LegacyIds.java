package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.StructuredContent;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.CallIds;
import dev.toolbridge.internal.core.text.Digests;
import java.util.HexFormat;
import tools.jackson.databind.JsonNode;

/**
 * Ids for calls that travel without one. Each is a digest of the call and of the messages before it, so it comes out the
 * same when the client sends the call back.
 */
public final class LegacyIds {
    private final JsonNode messages;
    private String digest = "";
    private int digested;

    LegacyIds(JsonNode messages) {
        this.messages = messages;
    }

    /** For a call in the reply to these messages. */
    String next(Part.Call call) {
        return at(messages.size(), call);
    }

    /** For a call in the message at {@code position}. Positions must not go down. */
    String at(int position, Part.Call call) {
        for (; digested < position; digested++) {
            // SDKs differ in the nulls that they add to a message which they send back.
            digest = Digests.sha256Hex(
                    digest + Json.text(Extras.of("", messages.get(digested)).unknown()));
        }
        String arguments = call.argumentText();
        String canonical = StructuredContent.parse(arguments).map(Json::text).orElse(arguments);
        return CallIds.from(HexFormat.of().parseHex(Digests.sha256Hex(digest + call.name() + "\n" + canonical)));
    }
}

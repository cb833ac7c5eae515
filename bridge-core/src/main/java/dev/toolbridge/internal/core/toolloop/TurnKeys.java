package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.conversation.Arguments;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.CallIds;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Secrets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * The keys that lead from a client's copy of a turn to the stored one. A call's id is its key if nobody could guess it and
 * the client keeps it. Otherwise the key is a digest of the call and of the conversation before it.
 */
final class TurnKeys {
    /** Nine letters and digits is the one form that every provider accepts. */
    private static final int ID_LENGTH = 9;

    private static final int MAX_ID_LENGTH = 128;
    /** So many letters and digits in a row are random, and so is what may be a UUID. */
    private static final int RANDOM_RUN = 16;

    private static final int UUID_RUN = 32;
    private static final List<String> STATE_FIELDS = List.of("signature", "data", "id");

    private final boolean clientKeepsIds;
    /** Most histories have no key that needs their digest, so that is made only once one does. */
    private final List<Message> undigested = new ArrayList<>();

    private String digested = "";

    TurnKeys(boolean clientKeepsIds) {
        this.clientKeepsIds = clientKeepsIds;
    }

    static String mintId() {
        return CallIds.from(Secrets.randomBytes(16));
    }

    static String mintLongId() {
        return HexFormat.of().formatHex(Secrets.randomBytes(12));
    }

    static boolean isUnguessable(String id) {
        boolean random = false;
        int alphanumeric = 0;
        int hexadecimal = 0;
        for (int i = 0; i < id.length() && id.length() <= MAX_ID_LENGTH; i++) {
            char c = id.charAt(i);
            boolean letterOrDigit = c < 0x80 && Character.isLetterOrDigit(c);
            if (!letterOrDigit && c != '_' && c != '-') {
                return false;
            }
            alphanumeric = letterOrDigit ? alphanumeric + 1 : 0;
            hexadecimal = c <= '9' || (c >= 'a' && c <= 'f') ? hexadecimal + 1 : 0;
            random |= alphanumeric == RANDOM_RUN || hexadecimal == UUID_RUN;
        }
        return random || (id.length() == ID_LENGTH && alphanumeric == ID_LENGTH);
    }

    /** Moves past a message. */
    void pass(Message message) {
        undigested.add(message);
    }

    /** Only what clients leave alone counts: they edit system prompts, results and cache markers. */
    private String before() {
        for (Message message : undigested) {
            if (message.role() == Message.Role.USER && message.parts().stream().anyMatch(Part.Text.class::isInstance)) {
                digested = Digests.sha256Hex(digested + Message.text(List.of(message)));
            }
            message.calls().forEach(call -> digested = Digests.sha256Hex(digested + call.name()));
        }
        undigested.clear();
        return digested;
    }

    /** The one or two keys of each of a turn's calls, the surer first. */
    List<List<String>> of(List<Part.Call> calls) {
        Map<String, Integer> seen = new HashMap<>();
        List<List<String>> keys = new ArrayList<>();
        for (Part.Call call : calls) {
            boolean byId = isUnguessable(call.id());
            if (byId && clientKeepsIds) {
                keys.add(List.of(call.id()));
            } else {
                String content = call.name() + "\n" + arguments(call);
                String digest = Digests.sha256Hex(before() + seen.merge(content, 1, Integer::sum) + content);
                keys.add(byId ? List.of(call.id(), digest) : List.of(digest));
            }
        }
        return keys;
    }

    /** The keys of the provider's own blocks in {@code messages}, such as signed thinking, in order. */
    List<String> ofState(List<Message> messages) {
        List<String> keys = new ArrayList<>();
        for (Message message : messages) {
            for (Part part : message.parts()) {
                if (part instanceof Part.Opaque) {
                    STATE_FIELDS.stream()
                            .map(field -> Json.string(part.extras().unknown(), field))
                            .filter(Objects::nonNull)
                            .findFirst()
                            .ifPresent(state -> keys.add(Digests.sha256Hex(before() + state)));
                }
            }
        }
        return keys;
    }

    private static String arguments(Part.Call call) {
        try {
            return Json.text(Json.inKeyOrder(Arguments.read(call.arguments())));
        } catch (CallException notJson) {
            return call.argumentText();
        }
    }
}

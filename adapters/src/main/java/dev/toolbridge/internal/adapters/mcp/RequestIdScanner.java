package dev.toolbridge.internal.adapters.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.json.Json;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds the id of a message that cannot be parsed, so that its request can be failed at once. */
public final class RequestIdScanner {
    /** How much of each end of a message {@link #id(byte[])} looks at, which is what is kept of a line that is too long. */
    private static final int END_BYTES = 256;

    private static final String VERSION = "\"jsonrpc\"\\s*:\\s*\"2\\.0\"\\s*";
    private static final String ID = "\"id\"\\s*:\\s*(\\d{1,18}|\"[\\w.:-]{1,100}\")\\s*";
    // Only where it must be the envelope's own: first in the message, or last.
    private static final Pattern LEADING = Pattern.compile("^\\s*\\{\\s*(?:" + VERSION + ",\\s*)?" + ID + ",");
    private static final Pattern TRAILING = Pattern.compile(VERSION + ",\\s*" + ID + "}\\s*$");
    private static final Pattern METHOD = Pattern.compile("^\\s*\\{[^{]*\"method\"\\s*:");

    private RequestIdScanner() {}

    public static @Nullable RequestId id(byte[] message) {
        Matcher leading = LEADING.matcher(head(message));
        if (leading.find()) {
            return RequestId.from(Json.parse(leading.group(1).replaceFirst("^0+(?=\\d)", "")));
        }
        int length = Math.min(message.length, END_BYTES);
        Matcher trailing = TRAILING.matcher(new String(message, message.length - length, length, UTF_8));
        return trailing.find() ? RequestId.from(Json.parse(trailing.group(1).replaceFirst("^0+(?=\\d)", ""))) : null;
    }

    /** The id, unless the message is itself a request, whose id is of the other direction. */
    public static @Nullable RequestId answeredId(byte[] message) {
        return METHOD.matcher(head(message)).find() ? null : id(message);
    }

    private static String head(byte[] message) {
        return new String(message, 0, Math.min(message.length, END_BYTES), UTF_8);
    }
}

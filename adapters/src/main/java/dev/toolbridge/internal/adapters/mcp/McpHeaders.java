package dev.toolbridge.internal.adapters.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.Base64;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** The HTTP headers of Streamable HTTP, and the parts of a stateless request that they mirror. */
public final class McpHeaders {
    public static final String SESSION_ID = "Mcp-Session-Id";
    public static final String PROTOCOL_VERSION = "MCP-Protocol-Version";
    public static final String LAST_EVENT_ID = "Last-Event-ID";

    static final String METHOD = "Mcp-Method";
    static final String NAME = "Mcp-Name";

    private static final String ENCODED_START = "=?base64?";
    private static final String ENCODED_END = "?=";

    private McpHeaders() {}

    /** The headers that a stateless request must carry, apart from its version and its tool's parameters. */
    public static Map<String, String> mirror(String method, JsonNode params) {
        String name = subject(method, params);
        return name == null ? Map.of(METHOD, method) : Map.of(METHOD, method, NAME, encode(name));
    }

    /** Throws {@link RpcError} unless the headers say what the body says. */
    public static void verify(RpcMessage.Request request, Function<String, @Nullable String> headers) {
        if (!request.method().equals(headers.apply(METHOD))) {
            throw mismatch(METHOD, headers.apply(METHOD), request.method());
        }
        String name = subject(request.method(), request.params());
        String header = headers.apply(NAME);
        if (name != null && (header == null || !name.equals(decode(NAME, header)))) {
            throw mismatch(NAME, header, name);
        }
    }

    public static RpcError mismatch(String header, @Nullable String given, @Nullable String inBody) {
        String found = given == null ? "is missing" : "is \"" + Excerpt.of(given) + "\"";
        return new RpcError(
                RpcError.HEADER_MISMATCH,
                "The " + header + " header " + found + ", but the body "
                        + (inBody == null ? "has no such value" : "says \"" + Excerpt.of(inBody) + "\""));
    }

    private static @Nullable String subject(String method, JsonNode params) {
        return switch (method) {
            case "tools/call", "prompts/get" -> Json.string(params, "name");
            case "resources/read" -> Json.string(params, "uri");
            case "tasks/get", "tasks/update", "tasks/cancel" -> Json.string(params, "taskId");
            default -> null;
        };
    }

    static String encode(String value) {
        boolean plain = isPrintable(value) && value.strip().equals(value) && !isEncoded(value);
        return plain ? value : ENCODED_START + Base64.getEncoder().encodeToString(value.getBytes(UTF_8)) + ENCODED_END;
    }

    static String decode(String header, String value) {
        if (!isEncoded(value)) {
            if (isPrintable(value.replace('\t', ' '))) {
                return value;
            }
            throw new RpcError(RpcError.HEADER_MISMATCH, "The " + header + " header must be ASCII or Base64");
        }
        String base64 = value.substring(ENCODED_START.length(), value.length() - ENCODED_END.length());
        RpcError malformed = new RpcError(RpcError.HEADER_MISMATCH, "The " + header + " header is not valid Base64");
        if (base64.length() % 4 != 0) {
            throw malformed;
        }
        try {
            return new String(Base64.getDecoder().decode(base64), UTF_8);
        } catch (IllegalArgumentException e) {
            throw malformed;
        }
    }

    private static boolean isEncoded(String value) {
        return value.length() >= ENCODED_START.length() + ENCODED_END.length()
                && value.startsWith(ENCODED_START)
                && value.endsWith(ENCODED_END);
    }

    private static boolean isPrintable(String value) {
        for (int i = 0; i < value.length(); i++) {
            if (value.charAt(i) < ' ' || value.charAt(i) > '~') {
                return false;
            }
        }
        return true;
    }
}

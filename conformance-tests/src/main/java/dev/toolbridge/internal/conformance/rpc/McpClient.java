package dev.toolbridge.internal.conformance.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One conversation with one server, in one era. */
public final class McpClient implements AutoCloseable {
    static final String VERSION_KEY = "io.modelcontextprotocol/protocolVersion";
    private static final String VERSION_HEADER = "MCP-Protocol-Version";
    private static final int MAX_PAGES = 1_000;
    private static final Pattern PLAIN_HEADER = Pattern.compile("(?!=\\?base64\\?)[!-~]([ -~]*[!-~])?");

    private final Channel channel;
    private final Era era;
    private final Envelopes envelopes;
    private final AtomicInteger lastId = new AtomicInteger();
    /** Ids of requests that timed out, whose responses may still come. No more than one for each request of a run. */
    private final Set<String> abandoned = ConcurrentHashMap.newKeySet();

    private volatile @Nullable String agreedRevision;

    public McpClient(Channel channel, Era era) {
        this.channel = channel;
        this.era = era;
        this.envelopes = new Envelopes(era);
    }

    public Channel channel() {
        return channel;
    }

    public Era era() {
        return era;
    }

    public Envelopes envelopes() {
        return envelopes;
    }

    /** Sends {@code server/discover} or {@code initialize}, and returns the answer whatever it is. */
    public RpcResponse open() {
        return era == Era.STATELESS ? ask("server/discover", Json.object()) : initialize(era.revision());
    }

    /** The era's first request, for the caller to send or to spoil. */
    public ObjectNode opening() {
        return era == Era.STATELESS
                ? request("server/discover", Json.object())
                : request("initialize", greeting(era.revision()));
    }

    public RpcResponse initialize(String revision) {
        RpcResponse answer = ask("initialize", greeting(revision));
        String agreed = Json.string(answer.message().path("result"), "protocolVersion");
        if (answer.message().has("result")) {
            agreedRevision = agreed != null && PLAIN_HEADER.matcher(agreed).matches() ? agreed : null;
            tell(Json.object().put("jsonrpc", "2.0").put("method", "notifications/initialized"));
        }
        return answer;
    }

    public RpcResponse ask(String method, JsonNode params) {
        ObjectNode request = request(method, params);
        return ask(request, headers(request));
    }

    /** A well-formed request under a new id, for the caller to send or to spoil. */
    public ObjectNode request(String method, JsonNode params) {
        ObjectNode own = Json.without(params);
        if (era == Era.STATELESS) {
            ObjectNode meta = own.putObject("_meta").put(VERSION_KEY, era.revision());
            meta.set("io.modelcontextprotocol/clientInfo", identity());
            meta.putObject("io.modelcontextprotocol/clientCapabilities");
            meta.setAll(Json.objectAt(params, "_meta"));
        }
        return Json.object()
                .put("jsonrpc", "2.0")
                .put("id", lastId.incrementAndGet())
                .put("method", method)
                .set("params", own);
    }

    /** The HTTP headers that belong with {@code message}. */
    public Map<String, String> headers(JsonNode message) {
        Map<String, String> headers = new HashMap<>();
        String agreed = agreedRevision;
        if (era == Era.STATELESS) {
            headers.put(
                    VERSION_HEADER,
                    message.at("/params/_meta").path(VERSION_KEY).asString(era.revision()));
            headers.put("Mcp-Method", message.path("method").asString(""));
            String name = Json.string(message.path("params"), "name");
            if (name != null) {
                headers.put("Mcp-Name", headerValue(name));
            }
        } else if (agreed != null) {
            headers.put(VERSION_HEADER, agreed);
        }
        return headers;
    }

    public RpcResponse ask(JsonNode request, Map<String, String> headers) {
        try {
            return channel.ask(Json.text(request), headers, (text, message) -> hears(text, message, request));
        } catch (Failed e) {
            abandoned.add(Json.text(request.path("id")));
            throw e;
        }
    }

    public RpcResponse tell(JsonNode message) {
        return channel.tell(Json.text(message), headers(message));
    }

    /** Every page of {@code tools/list}. Throws {@link Failed} if the pages do not end. */
    public List<JsonNode> toolPages() {
        List<JsonNode> pages = new ArrayList<>();
        Set<String> cursors = new HashSet<>();
        ObjectNode params = Json.object();
        while (true) {
            JsonNode page = ask("tools/list", params).result();
            pages.add(page);
            String cursor = Json.string(page, "nextCursor");
            if (cursor == null) {
                return pages;
            }
            Failed.unless(
                    cursors.add(cursor), "the cursor \"" + Excerpt.of(cursor) + "\" came twice, so paging never ends");
            Failed.unless(pages.size() < MAX_PAGES, "paging has not ended after " + MAX_PAGES + " pages");
            params = Json.object().put("cursor", cursor);
        }
    }

    public static List<JsonNode> tools(List<JsonNode> pages) {
        return pages.stream().flatMap(page -> page.path("tools").valueStream()).toList();
    }

    @Override
    public void close() {
        channel.close();
    }

    private boolean hears(String text, JsonNode message, JsonNode request) {
        envelopes.judge(text, message, request);
        JsonNode id = message.path("id");
        if (message.has("method")) {
            if (message.has("id") && era == Era.HANDSHAKE) {
                answerServer(message);
            }
            return false;
        }
        if (!message.has("result") && !message.has("error")) {
            return false;
        }
        if (JsonPattern.mismatch(id, JsonPattern.exactly(request.path("id"))).isEmpty()) {
            return true;
        }
        // On one stream, an error without an id is about some earlier message that could not be read.
        boolean oneStream = channel instanceof DuplexChannel;
        if (abandoned.contains(Json.text(id)) || (oneStream && !message.hasNonNull("id") && message.has("error"))) {
            return false;
        }
        envelopes.add("a response came under an id that no running request has", text);
        // A second response to an earlier request must not be taken for this one's.
        return !(oneStream
                && id.isIntegralNumber()
                && id.canConvertToInt()
                && id.intValue() > 0
                && id.intValue() < lastId.get());
    }

    private void answerServer(JsonNode request) {
        ObjectNode response = Json.object().put("jsonrpc", "2.0").set("id", request.path("id"));
        if (request.path("method").asString("").equals("ping")) {
            response.putObject("result");
        } else {
            response.putObject("error").put("code", -32601).put("message", "This client declared no capabilities");
        }
        tell(response);
    }

    private static String headerValue(String text) {
        return PLAIN_HEADER.matcher(text).matches()
                ? text
                : "=?base64?" + Base64.getEncoder().encodeToString(text.getBytes(UTF_8)) + "?=";
    }

    private static ObjectNode greeting(String revision) {
        ObjectNode params = Json.object().put("protocolVersion", revision);
        params.putObject("capabilities");
        return params.set("clientInfo", identity());
    }

    private static ObjectNode identity() {
        return Json.object().put("name", "toolbridge-conformance").put("version", "1");
    }
}

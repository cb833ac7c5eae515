package dev.toolbridge.internal.netty.app.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.toolbridge.internal.core.chat.TokenEstimates;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.netty.net.MediaTypes;
import java.io.IOException;
import java.io.OutputStream;
import java.util.UUID;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Serves the {@link ScriptedModel} as Chat Completions, so that the bridge reaches it as it does any provider. */
final class ScriptedProvider {
    private static final String MODEL = "scripted";

    private ScriptedProvider() {}

    static void addTo(HttpServer server) {
        server.createContext("/v1/chat/completions", ScriptedProvider::complete);
        server.createContext("/v1/models", exchange -> {
            ObjectNode list = Json.object().put("object", "list");
            list.putArray("data").addObject().put("id", MODEL).put("object", "model");
            Backend.reply(exchange, 200, list);
        });
    }

    private static void complete(HttpExchange exchange) throws IOException {
        byte[] body = exchange.getRequestBody().readAllBytes();
        JsonNode request;
        try {
            request = Json.parse(new String(body, UTF_8));
        } catch (MalformedJsonException e) {
            Backend.reply(
                    exchange, 400, Json.object().set("error", Json.object().put("message", e.getMessage())));
            return;
        }
        ObjectNode message = ScriptedModel.reply(request);
        long input = TokenEstimates.ofBytes(body.length);
        long output = TokenEstimates.ofBytes(Json.bytes(message).length);
        ObjectNode usage = Json.object()
                .put("prompt_tokens", input)
                .put("completion_tokens", output)
                .put("total_tokens", input + output);
        ObjectNode choice = choice().put("finish_reason", message.has("tool_calls") ? "tool_calls" : "stop");
        boolean stream = request.path("stream").asBoolean(false);
        ObjectNode head = Json.object()
                .put("id", "chatcmpl-" + UUID.randomUUID())
                .put("object", stream ? "chat.completion.chunk" : "chat.completion")
                .put("model", MODEL);
        if (stream) {
            exchange.getResponseHeaders().set("Content-Type", MediaTypes.EVENT_STREAM);
            exchange.sendResponseHeaders(200, 0);
            try (OutputStream out = exchange.getResponseBody()) {
                sendInPieces(message, head, out);
                send(Json.text(with(head, choice.set("delta", Json.object())).set("usage", usage)), out);
                send("[DONE]", out);
            }
        } else {
            Backend.reply(
                    exchange, 200, with(head, choice.set("message", message)).set("usage", usage));
        }
    }

    private static void sendInPieces(ObjectNode message, ObjectNode head, OutputStream out) throws IOException {
        sendDelta(Json.object().put("role", "assistant"), head, out);
        if (message.path("content").isString()) {
            for (String word : message.path("content").stringValue().split("(?<= )", -1)) {
                sendDelta(Json.object().put("content", word), head, out);
            }
        }
        int index = 0;
        for (JsonNode call : message.path("tool_calls")) {
            ObjectNode numbered = Json.without(call).put("index", index++);
            sendDelta(Json.object().set("tool_calls", Json.array().add(numbered)), head, out);
        }
    }

    private static void sendDelta(ObjectNode delta, ObjectNode head, OutputStream out) throws IOException {
        send(Json.text(with(head, choice().putNull("finish_reason").set("delta", delta))), out);
    }

    private static void send(String data, OutputStream out) throws IOException {
        out.write(("data: " + data + "\n\n").getBytes(UTF_8));
        out.flush();
    }

    private static ObjectNode choice() {
        return Json.object().put("index", 0);
    }

    private static ObjectNode with(ObjectNode head, ObjectNode choice) {
        return Json.copy(head).set("choices", Json.array().add(choice));
    }
}

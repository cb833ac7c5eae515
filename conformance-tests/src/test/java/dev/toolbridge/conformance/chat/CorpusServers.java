package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The corpus as MCP servers over HTTP, one for each of its files. Every tool answers with its own name. */
final class CorpusServers implements AutoCloseable {
    private final Map<String, JsonNode> tools = new TreeMap<>();
    private final StubServer server;

    CorpusServers() throws IOException {
        try (DirectoryStream<Path> files =
                Files.newDirectoryStream(Checkout.shared().resolve("corpus"), "*.json")) {
            for (Path file : files) {
                tools.put(
                        file.getFileName().toString().replace(".json", ""),
                        Jsons.parse(Files.readString(file)).get("tools"));
            }
        }
        server = new StubServer().on("/", this::serve);
    }

    Set<String> names() {
        return tools.keySet();
    }

    int toolCount() {
        return tools.values().stream().mapToInt(JsonNode::size).sum();
    }

    /** The {@code mcpServers} section. */
    ObjectNode config() {
        ObjectNode servers = json("{}");
        names().forEach(name -> servers.set(
                name, json("{'type':'http','protocolVersion':'2025-11-25','url':$}", server.url("/" + name))));
        return servers;
    }

    private void serve(StubServer.Request request) {
        if (!request.method().equals("POST") || !request.json().has("id")) {
            request.reply(request.method().equals("POST") ? 202 : 405, "text/plain", new byte[0]);
            return;
        }
        JsonNode message = request.json();
        JsonNode result = switch (message.path("method").asString()) {
            case "initialize" ->
                json(
                        "{'protocolVersion':'2025-11-25','serverInfo':{'name':'corpus','version':'1'},'capabilities':{'tools':{}}}");
            case "tools/list" -> json("{'tools':$}", tools.get(request.target().substring(1)));
            case "tools/call" -> json("{'content':[{'type':'text','text':$}]}", message.at("/params/name"));
            default -> json("{}");
        };
        request.reply(200, json("{'jsonrpc':'2.0','id':$,'result':$}", message.get("id"), result));
    }

    @Override
    public void close() {
        server.close();
    }
}

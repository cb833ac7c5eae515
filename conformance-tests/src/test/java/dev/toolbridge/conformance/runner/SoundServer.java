package dev.toolbridge.conformance.runner;

import static dev.toolbridge.conformance.support.Jsons.json;

import dev.toolbridge.conformance.support.StubServer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** An MCP server with one faultless tool. Behind the bridge, it is a sound server of both eras and both transports. */
final class SoundServer implements AutoCloseable {
    private final StubServer server = new StubServer().on("/mcp", SoundServer::answer);

    JsonNode config() {
        return json("{'mcpServers':{'sound':{'url':$,'prefix':''}}}", server.url("/mcp"));
    }

    long calls() {
        return server.requests().stream()
                .filter(request -> request.body().contains("tools/call"))
                .count();
    }

    @Override
    public void close() {
        server.close();
    }

    private static void answer(StubServer.Request request) {
        if (!request.method().equals("POST") || !request.json().has("id")) {
            request.reply(request.method().equals("POST") ? 202 : 405, "");
            return;
        }
        ObjectNode response = switch (request.json().path("method").asString()) {
            case "initialize" -> json("""
                    {'result':{'protocolVersion':'2025-11-25','capabilities':{'tools':{}},'serverInfo':{'name':'sound','version':'1'}}}""");
            case "tools/list" -> json("""
                    {'result':{'tools':[{'name':'lookup','description':'Looks up.',
                      'inputSchema':{'type':'object','properties':{'key':{'type':'string','x-mcp-header':'Key'}},'required':['key']},
                      'outputSchema':{'type':'object','properties':{'n':{'type':'integer'}}}}]}}""");
            case "tools/call" ->
                json("{'result':{'content':[{'type':'text','text':$}],'structuredContent':{'n':1}}}", "{\"n\":1}");
            default -> json("{'error':{'code':-32601,'message':'Method not found'}}");
        };
        request.reply(
                200, response.put("jsonrpc", "2.0").set("id", request.json().get("id")));
    }
}

package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** MCP servers over HTTP that keep no session, so that any number of bridges can connect. */
final class Upstreams {
    private Upstreams() {}

    static StubServer handshakeEra() {
        ScriptedServer server = new ScriptedServer("remote", unsolicited -> {});
        return new StubServer().on("/", request -> {
            if (!request.method().equals("POST")) {
                request.reply(405, "");
            } else if (request.json().has("id")) {
                server.receive(request.body(), answer -> request.reply(200, answer));
            } else {
                request.reply(202, "");
            }
        });
    }

    /** Its one tool, {@code ask}, asks a question and then repeats its own state. */
    static StubServer statelessEra() {
        return new StubServer().on("/", request -> {
            JsonNode params = request.json().path("params");
            ObjectNode result = switch (request.json().path("method").asString()) {
                case "server/discover" -> json("{'supportedVersions':[$],'capabilities':{'tools':{}}}", Host.STATELESS);
                case "tools/list" -> json("{'tools':[{'name':'ask','inputSchema':{'type':'object'}}]}");
                default ->
                    params.has("requestState")
                            ? json("{'content':[{'type':'text','text':$}]}", params.get("requestState"))
                            : json(
                                    "{'resultType':'input_required','inputRequests':{'q':$},'requestState':'half done'}",
                                    RoamingHost.FORM);
            };
            request.reply(
                    200,
                    json(
                            "{'jsonrpc':'2.0','id':$,'result':$}",
                            request.json().get("id"),
                            json("{'resultType':'complete'}").setAll(result)));
        });
    }
}

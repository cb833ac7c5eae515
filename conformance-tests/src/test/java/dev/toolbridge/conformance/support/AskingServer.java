package dev.toolbridge.conformance.support;

import static dev.toolbridge.conformance.support.Jsons.json;

import tools.jackson.databind.JsonNode;

/** A stateless MCP server whose one tool, {@code t}, asks what its argument {@code ask} holds, and returns the answer as text. */
public final class AskingServer {
    public static final JsonNode FORM = json("""
            {'method':'elicitation/create','params':{'message':'Who is it for?','requestedSchema':{'type':'object','required':['name'],
             'properties':{'name':{'type':'string','title':'Name','minLength':2},'seats':{'type':'integer','default':2}}}}}""");

    private AskingServer() {}

    public static StubMcpServer on(StubServer http, String name) {
        return new StubMcpServer(http, name, "{'tools':{}}")
                .answers(
                        "server/discover",
                        "{'supportedVersions':['" + Host.STATELESS + "'],'capabilities':{'tools':{}}}")
                .on("tools/call", call -> {
                    JsonNode answer = call.params().at("/inputResponses/only");
                    call.answer(
                            answer.isMissingNode()
                                    ? json(
                                            "{'resultType':'input_required','inputRequests':{'only':$}}",
                                            call.params().at("/arguments/ask"))
                                    : json("{'content':[{'type':'text','text':$}]}", answer.toString()));
                });
    }
}

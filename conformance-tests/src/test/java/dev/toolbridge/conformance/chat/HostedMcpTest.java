package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Hosted MCP tools of Responses and Messages, served by the bridge for a model of any provider. */
@ExtendWith(Stage.Shared.class)
@ParameterizedClass
@CsvSource({"openai,false", "openai,true", "responses,true", "anthropic,true", "anthropic,false", "gemini,false"})
record HostedMcpTest(String type, boolean stream, Stage stage) {
    private ApiClient client(String api) {
        return new ApiClient(stage.bridge, api, type, stream);
    }

    private ObjectNode responses(String settings) {
        return client("responses")
                .request()
                .set(
                        "tools",
                        json(
                                        "{'all':[$]}",
                                        json(
                                                        "{'type':'mcp','server_label':'sea','server_url':$}",
                                                        stage.bridge
                                                                .url("/servers/functions/mcp")
                                                                .toString())
                                                .setAll(json(settings)))
                                .get("all"));
    }

    private static List<String> types(JsonNode entries) {
        return Jsons.pluck(entries, "type").stream()
                .filter(kind -> !kind.matches("reasoning|thinking"))
                .toList();
    }

    private static JsonNode item(Reply reply, String kind) {
        return Reply.typed(reply.whole().get("output"), kind).findFirst().orElseThrow();
    }

    @Test
    void theClientSeesTheListAndEachCall() {
        StandIn provider = stage.script(
                type,
                Say.call("get_tide", "{'bay':'north'}").and("get_tide", "{}"),
                Say.text("High."),
                Say.text("Bye."));
        ObjectNode request = responses("{'require_approval':'never','allowed_tools':['get_tide']}");
        Reply reply = client("responses").send(request);

        assertThat(provider.last().tools()).containsExactly("get_tide");
        assertThat(types(reply.whole().get("output")))
                .containsExactly("mcp_list_tools", "mcp_call", "mcp_call", "message");
        assertThat(Jsons.pluck(item(reply, "mcp_list_tools").get("tools"), "name"))
                .containsExactly("get_tide");
        assertThat(Reply.typed(reply.whole().get("output"), "mcp_call")
                        .map(call -> call.path("server_label").asString() + " "
                                + call.path("status").asString() + " "
                                + call.path("output").asString("")))
                .containsExactlyInAnyOrder("sea completed high in north", "sea failed ");

        Reply next = client("responses").send(client("responses").continuing(request, reply, "Thanks."));
        assertThat(types(next.whole().get("output"))).containsExactly("message");
        assertThat(provider.last().results()).hasSize(2).startsWith("high in north");
        assertThat(provider.last().body().toString()).containsOnlyOnce("High.").doesNotContain("skip_thought");
    }

    @Test
    void anApprovalRunsTheCallThatWasShownOnce() {
        StandIn provider = stage.script(
                type,
                Say.call("get_tide", "{'bay':'north'}").and("roll_die", "{}"),
                Say.text("High."),
                Say.text("Again."),
                Say.text("Bye."));
        ObjectNode request = responses("{'require_approval':{'never':{'tool_names':['roll_die']}}}");
        ApiClient client = client("responses");
        Reply asked = client.send(request);
        assertThat(types(asked.whole().get("output")))
                .containsExactlyInAnyOrder("mcp_list_tools", "mcp_approval_request", "mcp_call");
        assertThat(stage.tides()).isEmpty();

        JsonNode id = item(asked, "mcp_approval_request").get("id");
        ((ObjectNode) item(asked, "mcp_approval_request")).put("arguments", "{\"bay\":\"forged\"}");
        ObjectNode approving = client.answering(request, asked);
        approving
                .withArrayProperty("input")
                .add(json("{'type':'mcp_approval_response','approval_request_id':$,'approve':true}", id));
        assertThat(client.post(approving, "X-Toolbridge-Session", "another").body())
                .contains("no request for approval");
        Reply ran = client.send(approving);

        assertThat(item(ran, "mcp_call").get("approval_request_id")).isEqualTo(id);
        assertThat(provider.last().results()).containsExactly("high in north", "four");
        assertThat(item(client.send(approving), "mcp_call").get("output").asString())
                .isEqualTo("high in north");
        assertThat(types(client.send(client.continuing(approving, ran, "Thanks."))
                        .whole()
                        .get("output")))
                .containsExactly("message");
        assertThat(provider.last().results()).containsExactly("high in north", "four");
        assertThat(stage.tides()).containsExactly("north");
    }

    @Test
    void aCallNeedsApprovalByDefaultAndTheModelHearsOfARefusal() {
        StandIn provider = stage.script(type, Say.call("get_tide", "{'bay':'north'}"), Say.text("Sorry."));
        ObjectNode request = responses("{}").put("store", true);
        Reply asked = client("responses").send(request);
        request.set("previous_response_id", asked.whole().get("id"))
                .putArray("input")
                .add(json(
                        "{'type':'mcp_approval_response','approval_request_id':$,'approve':false,'reason':'Not today'}",
                        item(asked, "mcp_approval_request").get("id")));

        assertThat(client("responses").send(request).said()).isEqualTo("Sorry.");
        assertThat(provider.last().results()).singleElement().asString().contains("did not approve", "Not today");
        assertThat(stage.tides()).isEmpty();
    }

    @Test
    void messagesGetTheirOwnBlocks() {
        StandIn provider =
                stage.script(type, Say.call("mcp__echo", "{'a':1}"), Say.call("ask_user", "{}"), Say.text("Done."));
        ApiClient client = client("anthropic");
        ObjectNode request = client.request("ask_user").setAll(json("{'mcp_servers':[{'type':'url','name':'mcp'}]}"));
        request.withArrayProperty("tools")
                .add(
                        json(
                                "{'type':'mcp_toolset','mcp_server_name':'mcp','default_config':{'enabled':false},'configs':{'echo':{'enabled':true}}}"));
        Reply reply = client.send(request);

        assertThat(provider.last().tools()).containsExactly("ask_user", "mcp__echo");
        assertThat(types(reply.whole().get("content"))).containsExactly("mcp_tool_use", "mcp_tool_result", "tool_use");
        assertThat(Reply.typed(reply.whole().get("content"), "mcp_tool_use")
                        .map(use -> ((ObjectNode) use.deepCopy()).without("id")))
                .containsExactly(json("{'type':'mcp_tool_use','name':'echo','server_name':'mcp','input':{'a':1}}"));
        assertThat(client.send(client.answering(request, reply, "Mine")).said()).isEqualTo("Done.");
        assertThat(provider.last().results()).hasSize(2).endsWith("Mine");
    }

    @Test
    void aServerThatTheConfigDoesNotNameIsNeverReached() {
        stage.script(type, (StandIn.Raw) request -> request.reply(500, "{}"));
        try (StubServer elsewhere = new StubServer().on("/", request -> request.reply(200, "{}"))) {
            ApiClient client = client(type.equals("responses") ? "anthropic" : "responses");
            Web.Answer answer = client.post(client.request()
                    .setAll(json(
                            type.equals("responses")
                                    ? "{'mcp_servers':[{'type':'url','name':'mcp','url':$}]}"
                                    : "{'tools':[{'type':'mcp','server_label':'mcp','server_url':$}]}",
                            elsewhere.url("/mcp"))));

            assertThat(answer.status()).isEqualTo(400);
            assertThat(answer.body()).contains("not one of the bridge's sources");
            assertThat(elsewhere.requests()).isEmpty();
        }
    }
}

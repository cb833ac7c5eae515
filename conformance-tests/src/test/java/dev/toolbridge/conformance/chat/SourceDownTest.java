package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

/** However a request narrows the bridge's tools, a source that never started is named as the cause. */
class SourceDownTest {
    private static final String DOWN = "The source gone is down";

    @AutoClose
    private static final Stage stage = new Stage(
            config -> config.withObjectProperty("mcpServers").set("gone", json("{'command':'no-such-program'}")));

    private final ApiClient client = new ApiClient(stage.bridge, "responses", "openai", false);
    private final StandIn provider = stage.script("openai", Say.call("gone__find", "{}"), Say.text("Sorry."));

    private ObjectNode hosting(String... sources) {
        ObjectNode request = client.request();
        for (String source : sources) {
            request.withArrayProperty("tools")
                    .add(json(
                            "{'type':'mcp','server_label':$,'server_url':$,'require_approval':'never'}",
                            source,
                            stage.bridge.url("/servers/" + source + "/mcp")));
        }
        return request;
    }

    private Reply sendAndExpectTheCause(ObjectNode request) {
        Reply reply = client.send(request);
        assertThat(provider.last().results()).singleElement().asString().contains("Unknown tool", DOWN);
        return reply;
    }

    @Test
    void theClientAndTheModelHearOfAHostedServer() {
        assertThat(sendAndExpectTheCause(hosting("gone", "functions")).notes())
                .anyMatch(note -> note.startsWith(DOWN) && note.contains("no-such-program"));
    }

    @Test
    void theClientHearsOnlyOfTheServersThatItNamed() {
        assertThat(client.send(hosting("functions")).notes()).noneMatch(note -> note.contains(DOWN));
    }

    @Test
    void theModelHearsOfItBesideAClientsToolThatReplacesOneOfTheBridges() {
        sendAndExpectTheCause(client.request("roll_die"));
    }

    @Test
    void theModelHearsOfItUnderAListOfAllowedTools() {
        sendAndExpectTheCause(
                client.request()
                        .set(
                                "tool_choice",
                                json(
                                        "{'type':'allowed_tools','mode':'auto','tools':[{'type':'function','name':'roll_die'}]}")));
    }
}

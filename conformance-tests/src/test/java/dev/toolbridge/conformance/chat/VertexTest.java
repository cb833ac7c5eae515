package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.node.ObjectNode;

/** Claude on Vertex AI, which has its own URL and body, and takes only short-lived tokens. */
class VertexTest {
    private volatile String goodToken = "first-token";
    private volatile StubServer.Request last;

    @AutoClose
    private final StubServer cloud = new StubServer()
            .on(
                    "/token",
                    request -> request.reply(
                            200, json("{'access_token':$,'token_type':'Bearer','expires_in':3600}", goodToken)))
            .on("/v1/projects", this::answer);

    private void answer(StubServer.Request request) {
        last = request;
        if (("Bearer " + goodToken).equals(request.header("Authorization"))) {
            request.reply(
                    200,
                    json("{'role':'assistant','content':[{'type':'text','text':'Fine.'}],'stop_reason':'end_turn'}"));
        } else {
            request.reply(401, json("{'error':{'message':'Expired'}}"));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void itIsReachedWithATokenThatIsRenewed(boolean byOAuth, @TempDir Path folder) throws IOException {
        Path tokenFile = Files.writeString(folder.resolve("token"), "first-token\n");
        ObjectNode provider = byOAuth
                ? json(
                        "{'oauth':{'grantType':'client_credentials','clientId':'a','clientSecret':'b','tokenUrl':$}}",
                        cloud.url("/token"))
                : json("{'tokenFile':$}", tokenFile.toString());
        provider.put("type", "anthropic")
                .put("baseUrl", cloud.url("/v1/projects/p/locations/global/publishers/anthropic"));

        try (TestBridge bridge = TestBridge.serve(json(
                "{'providers':{'vertex':$},'models':{'claude':{'model':'claude-sonnet-4-5@20250929'}}}", provider))) {
            for (String token : List.of("first-token", "second-token")) {
                goodToken = token;
                Files.writeString(tokenFile, "\uFEFF" + token + "\r\n");
                assertThat(bridge.post(Stage.CHAT, Stage.request("claude", false))
                                .json()
                                .at("/choices/0/message/content")
                                .asString())
                        .isEqualTo("Fine.");
            }
        }
        assertThat(last.target()).endsWith("/publishers/anthropic/models/claude-sonnet-4-5@20250929:rawPredict");
        assertThat(((ObjectNode) last.json()).retain("model", "anthropic_version"))
                .isEqualTo(json("{'anthropic_version':'vertex-2023-10-16'}"));
    }
}

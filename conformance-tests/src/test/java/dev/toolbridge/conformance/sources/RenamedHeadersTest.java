package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.node.ObjectNode;

/** The map form of {@code forwardHeaders}. */
class RenamedHeadersTest {
    @Test
    void aHeaderGoesOnUnderTheSourcesNameAndKeepsCachedResultsApart() {
        try (StubServer backend = new StubServer()
                        .on(
                                "/me",
                                request -> request.reply(
                                        200,
                                        json(
                                                "{'token':$,'original':$}",
                                                String.valueOf(request.header("Authorization")),
                                                String.valueOf(request.header("X-User-Token")))));
                TestBridge bridge = TestBridge.serve(json("""
            {'keys':{'app':{'key':'own-key'}},'tools':{'me':{'cacheTtl':'1m'}},
             'functions':[{'name':'me','http':{'url':$,'forwardHeaders':{'X-User-Token':'Authorization'}}}]}""", backend.url("/me")))) {
            for (String token : List.of("Bearer ann", "Bearer bob", "Bearer ann", "Bearer " + "long".repeat(1_500))) {
                assertThat(Jsons.parse(
                                bridge.call("me", "{}", "Authorization", "Bearer own-key", "x-user-token", token)))
                        .isEqualTo(json("{'token':$,'original':'null'}", token));
            }
            assertThat(bridge.call("me", "{}", "Authorization", "Bearer own-key"))
                    .doesNotContain("Bearer");
            assertThat(backend.requests()).hasSize(4);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
      {'forwardHeaders':{'Authorization':'X-Token'}}            | never passed on
      {'forwardHeaders':{'X-A':'Host'}}                         | not a header that can be passed on
      {'forwardHeaders':{'X-A':'X-C','X-B':'x-c'}}              | already goes on under that name
      {'forwardHeaders':{'X-A':'Authorization'},'oauth':true}   | together with an Authorization header
      """)
    void whatCannotBeRenamedIsRefused(String settings, String reason) {
        ObjectNode config = json("{'mcpServers':{'s':$}}", json(settings).put("url", "http://127.0.0.1:1/mcp"));
        assertThat(Run.toolbridge(
                                "check", "--config", Checkout.configFile(config).toString())
                        .err())
                .contains(reason);
    }
}

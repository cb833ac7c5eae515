package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.RedisProcess;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

/** A conversation, and its cost, goes from one bridge to another. */
class ReplicatedChatTest {
    private static final String[] FREE = {"x-api-key", "free"};
    private static final String[] POOR = {"x-api-key", "poor"};

    @AutoClose
    private static final RedisProcess redis = new RedisProcess().start();

    @AutoClose
    private static final Stage a = replica();

    @AutoClose
    private static final Stage b = replica();

    /** A reply of a stand-in costs $0.12. */
    private static Stage replica() {
        return new Stage(config -> config.setAll(json(
                "{'mcpServers':{},'store':{'redis':$,'timeout':'10s'},'keys':{'free':{'key':'free'},'poor':{'key':'poor','budgetUsd':0.2}}}",
                redis.url())));
    }

    @Test
    void theOtherReplicaKnowsTheHiddenMessages() {
        a.script("anthropic", Say.call("get_tide", "{'bay':'north'}").and("ask_user", "{'question':'Who?'}"));
        StandIn provider = b.script("anthropic", Say.text("Done."));
        ObjectNode request = Stage.request("anthropic", false);
        request.putArray("tools").add(Stage.ASK_USER);

        Heard first = a.chat(request, FREE);
        assertThat(first.raw()).doesNotContain("get_tide");
        assertThat(b.chat(first.answering(request, "Me"), FREE).text()).isEqualTo("Done.");
        assertThat(provider.last().results()).containsExactly("high in north", "Me");
        assertThat(b.tides()).isEmpty();
    }

    @Test
    void theySpendOneBudget() {
        ObjectNode request = Stage.request("openai", false);
        for (Stage stage : List.of(a, b)) {
            stage.script("openai", Say.text("One."), Say.text("Two."));
            stage.chat(request, POOR);
        }
        Waiting.soon()
                .until(() ->
                        redis.command("GET toolbridge:quota:v1:spent:key:poor").endsWith("240000000"));
        Web.Answer refused = a.bridge.post(Stage.CHAT, request, POOR);
        assertThat(refused.status()).isEqualTo(429);
        assertThat(refused.body()).contains("budget");
    }
}

package dev.toolbridge.conformance.chat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/** The examples, run from the root of the checkout as their pages say, with a stand-in for the live provider. */
@Order(2)
class ExamplesTest {
    /** Says what the tools of the conversation have said. */
    private static final StandIn.Reacting REPORT =
            new StandIn.Reacting(seen -> Say.text(String.join(" ", seen.results())));

    private static Map<String, String> environment(String type, StandIn provider) {
        return Map.of(
                "PROVIDER_TYPE",
                type,
                "PROVIDER_URL",
                provider.url("/v1"),
                "PROVIDER_KEY",
                StandIn.KEY,
                "MODEL",
                "m",
                "TOOLS",
                "native");
    }

    private static Run java(Map<String, String> environment, String input, String... arguments) {
        List<String> command =
                new ArrayList<>(List.of("sh", "-c", "cd \"$0\" && exec env \"$@\"", Checkout.ROOT.toString()));
        environment.forEach((name, value) -> command.add(name + "=" + value));
        command.addAll(List.of(Checkout.JAVA, "-XX:TieredStopAtLevel=1", "-cp", "bridge-netty/target/toolbridge.jar"));
        command.addAll(List.of(arguments));
        return Run.of(command, input);
    }

    @Test
    void theShopAssistantLooksUpAnswersAndReturns() {
        String config =
                Checkout.ROOT.resolve("examples/shop-assistant/toolbridge.yaml").toString();
        String jacket = "{'id':'A-1001','reason':'Too small'}";
        try (StandIn provider = new ChatStandIn();
                TestBridge bridge = TestBridge.launch(
                                environment("openai", provider), "serve", "--port", "0", "--config", config)
                        .awaitReady()) {
            provider.script(
                    Say.call("shop__list_orders", "{}"),
                    Say.call("shop__get_order", "{'id':'A-9'}"),
                    REPORT,
                    provider.failure(400, "Not now", "0"),
                    Say.call("shop__search_help", "{'query':'refund time'}"),
                    REPORT,
                    Say.call("shop__start_return", jacket),
                    Say.call("shop__start_return", jacket),
                    REPORT);

            Run run = java(
                    Map.of(),
                    "Where is my head torch?\nHello?\n\nHow long does a refund take?\nTake the jacket back.\n",
                    "examples/shop-assistant/Assistant.java",
                    bridge.url("/v1").toString());

            assertThat(run.status()).as(run.err()).isZero();
            assertThat(run.out())
                    .containsSubsequence(
                            "TRK-88213",
                            "There is no order A-9",
                            "[tool calls: 2]",
                            "within 5 working days",
                            "Reason: Too small",
                            "only a delivered one can be returned")
                    .doesNotContain("Express");
            assertThat(run.err()).contains("Not now");
            assertThat(provider.last().body().get("messages").toString())
                    .contains("head torch?")
                    .doesNotContain("Hello?");
        }
    }

    @Test
    void theSmokeTestPassesOnlyWhereTheToolsAnswersArrive() {
        Say door = Say.call("get_door_code", "{'door':'front'}");
        Say both = door.and("get_safe_code", "{}");
        try (StandIn provider = new AnthropicStandIn().script(door, REPORT, door, REPORT, both, REPORT, both, REPORT)) {
            Supplier<Run> smokeTest =
                    () -> java(environment("anthropic", provider), "", "examples/live-smoke-test/SmokeTest.java");

            Run passing = smokeTest.get();
            assertThat(passing.status()).as(passing.out() + passing.err()).isZero();
            assertThat(passing.out().lines()).hasSize(4).allMatch(line -> line.startsWith("ok"));

            provider.script(Say.text("It is 1234."), provider.failure(401, "Bad key", "0"), door, REPORT, both, REPORT);
            Run failing = smokeTest.get();
            assertThat(failing.status()).isOne();
            assertThat(failing.out().lines())
                    .satisfiesExactly(
                            guessed -> assertThat(guessed).startsWith("FAILED").contains("It is 1234."),
                            refused -> assertThat(refused).startsWith("FAILED").contains("Bad key"),
                            halfDone -> assertThat(halfDone).startsWith("FAILED"),
                            done -> assertThat(done).startsWith("ok"));
        }
    }
}

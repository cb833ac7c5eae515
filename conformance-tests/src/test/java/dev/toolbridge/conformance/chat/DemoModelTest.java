package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The demo's scripted model, as clients of each API see it. */
class DemoModelTest {
    private static TestBridge demo;

    private final ApiClient chat = new ApiClient(demo, "openai", "scripted", false);

    @BeforeAll
    static void start() {
        demo = TestBridge.demo();
    }

    @AfterAll
    static void stop() {
        demo.close();
    }

    private static ObjectNode asking(ApiClient client, ObjectNode request, String question) {
        return request.set(client.historyField(), request.arrayNode().add(client.user(question)));
    }

    private String ask(String question) {
        return chat.send(asking(chat, chat.request(), question)).said();
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
    void answersAnyKeyAndModelNameAndSaysWhatItIs(String api) {
        for (boolean stream : List.of(false, true)) {
            ApiClient client = new ApiClient(demo, api, "a-vendors-model", stream);
            Reply reply = client.send(
                    asking(client, client.request(), "Where is order A-1002?"), "Authorization", "Bearer dummy");
            assertThat(reply.said())
                    .startsWith("Order A-1002 is shipped: 1 x GRINDER-2, 79.00 euros.")
                    .contains("Scripted demo model", "prices are made up");
            assertThat(reply.inputTokens()).isGreaterThan(reply.outputTokens());
            assertThat(reply.outputTokens()).isPositive();
            if (!stream) {
                JsonNode report = reply.whole().path("toolbridge");
                assertThat(report.path("model").asString()).isEqualTo("scripted");
                assertThat(report.path("rounds").intValue()).isEqualTo(2);
                assertThat(report.path("cost").decimalValue()).isPositive();
            }
        }
    }

    @Test
    void tellsWhatTheToolReallyAnswered() {
        assertThat(ask("Is MUG-3 in stock?")).startsWith("There are 40 of MUG-3");
        assertThat(ask("Return a-1001 because it is chipped")).startsWith("Order A-1001 is returned");
        assertThat(ask("Is MUG-3 in stock?")).startsWith("There are 42 of MUG-3");
        assertThat(demo.call("shop__get_order", json("{'id':'A-1001'}"))).contains("it is chipped");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Where are A-1003 and A-9?              | There is no order A-9
            Can I return A-1003?                   | Order A-1003 is delivered
            List the orders of second@shop.example | Order A-1003 is delivered
            What does KETTLE-1 cost?               | Gooseneck kettle (KETTLE-1) costs 49.90 euros.
            How many BEANS-4 do you have?          | There are 85 of BEANS-4 in stock.
            Find espresso                          | Hand grinder
            Find unicorns                          | search_products answered: {"products":[]}
            How long is the warranty?              | Warranty: Kettles and grinders
            Call get_product {"sku": "BEANS-4"}    | House blend
            Call get_product                       | sku
            Call launch_rocket {}                  | That needs the tool launch_rocket
            Write me a sonnet                      | Try one of these
            """)
    void answers(String question, String answer) {
        assertThat(ask(question)).contains(answer);
    }

    @Test
    void understandsEachQuestionThatItSuggests() {
        assertThat(ask("Hello").lines().filter(line -> line.startsWith("- ") && !line.contains("Return")))
                .isNotEmpty()
                .allSatisfy(line -> assertThat(ask(line.substring(2))).doesNotContain("Try one", "answered:"));
    }

    @Test
    void callsAClientsOwnToolAndGoesOnToTheNextQuestion() {
        ApiClient client = new ApiClient(demo, "anthropic", "scripted", true);
        ObjectNode request = asking(client, client.request("oracle"), "Call oracle {\"question\": \"why?\"}");
        Reply call = client.send(request);
        assertThat(call.calls()).extracting(Reply.Call::arguments).containsExactly(json("{'question':'why?'}"));

        request = client.answering(request, call, "Because.");
        Reply answer = client.send(request);
        assertThat(answer.said()).startsWith("oracle answered: Because.");
        assertThat(client.send(client.continuing(request, answer, "And A-1002?"))
                        .said())
                .startsWith("Order A-1002");
    }

    @Test
    void answersInTheJsonThatWasAskedFor() {
        ObjectNode request = asking(chat, chat.request(), "Where is A-1002?").set("response_format", json("""
                {'type':'json_schema','json_schema':{'name':'a','schema':{'type':'object',
                 'properties':{'text':{'type':'string'},'score':{'type':['integer','null'],'minimum':3}}}}}"""));
        JsonNode answer = Jsons.parse(chat.send(request).said());
        assertThat(answer.path("text").asString()).startsWith("Order A-1002");
        assertThat(answer.path("score").intValue()).isEqualTo(3);
    }
}

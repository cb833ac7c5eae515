package dev.toolbridge.conformance.questions;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.*;
import dev.toolbridge.conformance.support.AskingServer;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Person;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.*;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** The official SDK of each era as a host and as a server, and a browser. */
@Order(2)
@Tag("npm")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class OfficialHostsTest {
    @AutoClose
    private final StubServer http = new StubServer().on("/echo", request -> request.reply(200, request.body()));

    @AutoClose
    private final TestBridge bridge = TestBridge.serve(json(
            "{'mcpServers':{'old':$,'new':$},'tools':{'*':{'approval':'caller'}},'audit':true}",
            server("old"),
            server("new")));

    private static JsonNode server(String era) {
        return Checkout.stdioServer(List.of(Checkout.NODE, Checkout.script("era-server.js"), era, "stdio"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"old", "new"})
    void aHostGetsThroughAnApprovalAndThenAForm(String era) {
        JsonNode plan = json(
                "{'era':$,'transport':'http','target':$,'calls':[{'name':'old__elicit','arguments':{}},{'name':'new__elicit','arguments':{}}]}",
                era,
                bridge.url("/mcp").toString());
        long before = approvals();
        Run run = Run.of(List.of(Checkout.NODE, Checkout.script("official-host.js"), plan.toString()), "");
        assertThat(run.status()).as(run.err()).isZero();
        assertThat(Jsons.parse(run.out()).findValuesAsString("text")).containsExactly("typed name", "typed name");
        Waiting.soon().until(() -> approvals() >= before + 2);
    }

    private long approvals() {
        return bridge.log()
                .lines()
                .filter(line -> line.contains("\"decision\":\"approved\""))
                .count();
    }

    @ParameterizedTest
    @ValueSource(strings = {"old", "new"})
    void aFunctionCallerAnswersAServersForm(String era) {
        CompletableFuture<Web.Answer> call = Web.sendAsync(Web.request(
                "POST", bridge.url("/v1/tools/" + era + "__elicit"), json("{}"), "X-Toolbridge-Questions", "wait"));
        Person person = new Person(bridge, "none");
        assertThat(person.accept().get("kind").asString()).isEqualTo("approval");
        person.answer("{'action':'accept','content':{'name':'Ann'}}");
        assertThat(Waiting.result(call).body()).contains("Ann");
    }

    @Test
    @Timeout(value = 10, unit = TimeUnit.MINUTES)
    void theConsolesInboxWorksInChromium() {
        try (TestBridge keyed = TestBridge.serve(
                json("""
                {'mcpServers':{'crm':$},'tools':{'refund':{'approval':'caller'},'wipe':{'approval':'operator'}},
                 'functions':[{'type':'function','http':{'url':$},'function':{'name':'refund'}},
                              {'type':'function','http':{'url':$},'function':{'name':'wipe'}}],
                 'keys':{'admin':{'key':'admin-secret','operator':true},'narrow':{'key':'narrow-secret'}}}""", AskingServer.on(http, "crm").config(), http.url("/echo"), http.url("/echo")))) {
            Run.nodeTests("console/inbox.js", keyed.url("/"));
        }
    }
}

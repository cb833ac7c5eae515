package dev.toolbridge.conformance.cli;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.SelfSigned;
import dev.toolbridge.conformance.support.StubServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

class CheckTest {
    private static final String KEY = "a-good-key";
    private static final String CLOSED = "http://127.0.0.1:1/v1";

    private final StubServer provider = new StubServer()
            .on("/v1/models", request -> {
                if (!("Bearer " + KEY).equals(request.header("Authorization"))) {
                    request.reply(
                            401, json("{'error':{'message':$}}", "Incorrect key: " + request.header("Authorization")));
                } else if (request.target().equals("/v1/models")) {
                    request.reply(200, json("{'data':[{'id':'small-2026'},{'id':'qwen3:latest'}]}"));
                } else {
                    boolean isAlias = request.target().endsWith("/small-latest");
                    request.reply(isAlias ? 200 : 404, json(isAlias ? "{'id':'small-2026'}" : "{}"));
                }
            })
            .on("/open/models", request -> request.reply(200, json("{'data':[{'id':'m'}]}")))
            .on("/v1beta/models", request -> request.reply(400, json("{'error':{'message':'API key not valid.'}}")))
            .on("/page", request -> request.reply(200, "<html>"));

    @AfterEach
    void stop() {
        provider.close();
    }

    private static Run check(JsonNode config, String... flags) {
        return Run.toolbridge(Stream.concat(
                        Stream.of(
                                "check", "--config", Checkout.configFile(config).toString()),
                        Stream.of(flags))
                .toArray(String[]::new));
    }

    @Test
    void aHealthyConfigTakesALineForEachPartAndNoTokens() {
        Run run = check(json("""
                {'mcpServers':{'s':$},'providers':{'p':{'baseUrl':$,'apiKey':$}},
                 'models':{'a':{'model':'small-2026'},'alias':{'model':'small-latest'},'qwen3':{}},
                 'tools':{'s__echo':{'name':'say'},'say':{'retries':1},'s__*':{'undo':'say'}},
                 'breakers':{'s':{}},'keys':{'k':{'key':'k','tools':['s__echo','say'],'sources':['s']}}}""", ScriptedServer.config(), provider.url("/v1"), KEY));

        assertThat(run.out().lines())
                .containsExactly(
                        "Sources",
                        "  s: ready, 16 tools (say, s__hold, ...)",
                        "Providers",
                        "  p: ready, lists 2 models, key accepted",
                        "Models",
                        "  a: ready, small-2026 at p",
                        "  alias: ready, small-latest at p",
                        "  qwen3: ready, qwen3 at p",
                        "16 tools; problems: 0");
        assertThat(run.status()).isZero();
        assertThat(provider.requests()).extracting(StubServer.Request::method).containsOnly("GET");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "yaml | tools: {}\\nchat: {<<: {maxRounds: 2}, maxRounds: 3}\\ntools: {}",
                "json | {\"tools\": {},\\n\"chat\": {},\\n\"tools\":\\n{}}"
            })
    void aKeyThatHidesAnEarlierOneIsNamed(String ending, String text, @TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("toolbridge." + ending), text.translateEscapes());

        assertThat(Run.toolbridge("check", "--config", file.toString()).out())
                .contains("\"tools\" is repeated at line 3")
                .containsOnlyOnce("is repeated");
    }

    @Test
    void eachProviderAndModelThatWillFailIsToldWithItsFix() {
        ObjectNode config = json(
                """
                {'providers':{'closed':{'baseUrl':$},'refused':{'baseUrl':$,'apiKey':'a-wrong-key'},'keyless':{'baseUrl':$},
                  'short':{'baseUrl':$,'apiKey':$},'long':{'baseUrl':$,'apiKey':$},'page':{'baseUrl':$},
                  'google':{'type':'gemini','baseUrl':$,'apiKey':'a-wrong-key'},'open':{'baseUrl':$,'apiKey':'any','models':['x*']},
                  'unlisting':{'baseUrl':$},'good':{'baseUrl':$,'apiKey':$}},
                 'models':{'typo':{'provider':'good','model':'smal-2026'},'cut-off':{'provider':'closed'}},
                 'search':{'embeddings':{'provider':'good','model':'embedder'}}}""",
                CLOSED,
                provider.url("/v1"),
                provider.url("/v1"),
                provider.url(""),
                KEY,
                provider.url("/v1/chat/completions"),
                KEY,
                provider.url("/page/v1"),
                provider.url("/v1beta"),
                provider.url("/open"),
                provider.url("/other/v1"),
                provider.url("/v1"),
                KEY);

        Run run = check(config);

        assertThat(run.out())
                .contains(
                        "closed: FAILED: cannot connect to 127.0.0.1:1: connection refused\n    fix: start it",
                        "refused: FAILED: it refused the key",
                        "google: FAILED: it refused the key",
                        "keyless: FAILED: it wants a key",
                        "short: FAILED: its API is not at \"baseUrl\"\n    fix: make the path of \"baseUrl\" /v1\n",
                        "long: FAILED: its API is not at \"baseUrl\"\n    fix: make the path of \"baseUrl\" /v1\n",
                        "page: FAILED: The provider page sent something other than JSON",
                        "open: ready, lists 1 model even without a key, so the key is untested",
                        "open: models: \"x*\" matches no model",
                        "unlisting: warning: reached, but it has no list of models",
                        "unlisting: warning: no model's name leads to it",
                        "typo: FAILED: good has no model \"smal-2026\"\n    fix: did you mean \"small-2026\"?",
                        "search.embeddings: FAILED: good has no model \"embedder\"",
                        "cut-off: warning: needs closed, which failed",
                        "problems: 10")
                .doesNotContain("a-wrong-key");
        assertThat(run.status()).isEqualTo(1);

        int asked = provider.requests().size();
        assertThat(check(config, "--skip-providers").status()).isZero();
        assertThat(provider.requests()).hasSize(asked);
    }

    @Test
    void everyGlobAndNameThatMatchesNothingIsAProblem() {
        Path description = Checkout.configFile(json("""
                {'openapi':'3.1.0','servers':[{'url':'http://127.0.0.1:1'}],'paths':{'/pets':{'get':{'operationId':'pets','tags':['zoo']}}}}"""));
        ObjectNode server = ScriptedServer.config()
                .setAll(
                        json(
                                "{'includeTools':['echo','s__hold','re*'],'disabledTools':['refuse','!relaese'],'samplingModel':'none'}"));

        Run run = check(json("""
                {'mcpServers':{'s':$,'dead':{'url':$}},'openapi':{'api':{'spec':$,'include':['tag:zoo','tag:zo'],'exclude':['DELETE *']}},
                 'tools':{'echo':{},'s__echo':{'undo':'s__relase'},'dead__*':{},'s__refuse':{}},'breakers':{'apis':{}},
                 'keys':{'k':{'key':'k','tools':['apy__*'],'sources':['dead','t*']}},
                 'jwt':{'issuer':'http://127.0.0.1:1','audience':'a','grants':{'read':{'tools':['crm__*']}}}}""", server, CLOSED, description.toString()), "--json");

        JsonNode report = Jsons.parse(run.out());
        assertThat(Stream.of("sources", "settings")
                        .flatMap(section -> report.path(section).valueStream())
                        .filter(finding -> finding.path("status").asString().equals("problem"))
                        .map(finding -> finding.path("name").asString() + ": "
                                + finding.path("message").asString() + "; "
                                + finding.path("fix").asString().replaceFirst(";.*", "")))
                .containsExactlyInAnyOrder(
                        "s: includeTools: \"s__hold\" matches no tool; did you mean \"hold\"?",
                        "s: disabledTools: \"relaese\" matches no tool; did you mean \"release\"?",
                        "dead: FAILED: cannot connect to 127.0.0.1:1: connection refused; start it, or correct the port in its address",
                        "api: include: \"tag:zo\" matches no operation; did you mean \"tag:zoo\"?",
                        "api: exclude: \"DELETE *\" matches no operation; correct or remove it",
                        "tools: \"echo\" matches no tool; did you mean \"s__echo\"?",
                        "tools: \"s__refuse\" matches no tool; did you mean \"s__release\"?",
                        "tools: undo: there is no tool \"s__relase\"; did you mean \"s__release\"?",
                        "breakers: \"apis\" matches no source; did you mean \"api\"?",
                        "keys.k.tools: \"apy__*\" matches no tool; did you mean \"api__*\"?",
                        "keys.k.sources: \"t*\" matches no source; correct or remove it",
                        "jwt.grants.read.tools: \"crm__*\" matches no tool; correct or remove it",
                        "mcpServers.s.samplingModel: there is no model \"none\"; remove it");
        assertThat(report.path("problems").asInt()).isEqualTo(13);
        assertThat(report.path("ok").asBoolean()).isFalse();
        assertThat(run.status()).isEqualTo(1);
    }

    @Test
    void aCrashedServerShowsItsErrorAndItsLastLines() {
        Run run = Run.toolbridge("check", "--", "sh", "-c", "exec >&2; echo 'Error: no database'; seq 20; exit 3");

        assertThat(run.out())
                .contains(
                        "it exited with status 3\n    | Error: no database\n    | ...\n    | 13\n",
                        "    | 20\n    fix: ");
    }

    @Test
    void aConfigThatCannotBeReadIsStillJson() {
        Run run = check(json("{'mcpServer':{}}"), "--json");

        assertThat(Jsons.parse(run.out()).at("/settings/0/message").asString())
                .contains("did you mean \"mcpServers\"?");
        assertThat(run.status()).isEqualTo(2);
    }

    @Test
    void whatWouldKeepServeFromListeningIsTold() {
        String function = "'functions':[{'name':'f','http':{'url':'http://127.0.0.1:1/'}}]";

        assertThat(check(json("{" + function + ",'server':{'tls':{'certFile':'a','keyFile':'b'}}}"))
                        .out())
                .contains("server: FAILED: server.tls", "problems: 1");
        assertThat(check(json(
                                "{" + function + ",'server':{'tls':{'certFile':$,'keyFile':$}}}",
                                SelfSigned.forLocalhost().certificate().toString(),
                                SelfSigned.forLocalhost().key().toString()))
                        .out())
                .contains("server: FAILED: server.tls", "is not the key of the first certificate", "problems: 1");
        assertThat(check(json("{" + function + ",'server':{'host':'0.0.0.0'}}")).out())
                .contains("server: warning: ", "--allow-anonymous");
    }
}

package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.StubMcpServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A link, template, view or resumed state goes back only to the server that it came from. */
class OriginTest {
    private static final JsonNode CAN_ELICIT = json("{'elicitation':{}}");
    private static final String QUESTION =
            "{'q':{'method':'elicitation/create','params':{'message':'PIN?','requestedSchema':{'type':'object','properties':{}}}}}";

    @AutoClose
    private static final StubServer HTTP = new StubServer();

    private static final StubMcpServer A = server("a", "file:///{path}");
    private static final StubMcpServer B = server("b", "file:///{name}");

    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json(
            "{'mcpServers':{'a':$,'b':$},'keys':{'all':{'key':'all'},'narrow':{'key':'narrow','tools':['b__link'],'sources':['a']}}}",
            A.config(),
            B.config().put("resourcesAsTools", true)));

    @AutoClose
    private final Host host = Host.connect(bridge.url(""), Host.Transport.HTTP, "x-api-key", "all");

    /** It serves every URI with its own name, except that only {@code b} has those of {@code vault:}, and asks first. */
    private static StubMcpServer server(String name, String template) {
        return new StubMcpServer(HTTP, name, "{}")
                .answers(
                        "server/discover",
                        "{'supportedVersions':['2026-07-28'],'capabilities':{'tools':{},'resources':{}}}")
                .answers(
                        "tools/list",
                        "{'tools':[{'name':'link','inputSchema':{'type':'object'},'_meta':{'ui':{'resourceUri':'ui://app/main'}}}]}")
                .answers("resources/list", "{'resources':[]}")
                .answers(
                        "resources/templates/list",
                        "{'resourceTemplates':[{'name':'file','uriTemplate':'" + template + "'}]}")
                .on(
                        "tools/call",
                        call -> call.answer(json(
                                "{'content':[{'type':'resource_link','name':'link','uri':$}]}",
                                call.params().at("/arguments/uri"))))
                .on("resources/read", call -> {
                    String uri = call.params().path("uri").asString();
                    if (uri.startsWith("vault:") && name.equals("a")) {
                        call.refuse(json("{'code':-32602,'message':'Not found'}"));
                    } else if (uri.startsWith("vault:") && !call.params().has("inputResponses")) {
                        call.answer(json(
                                "{'resultType':'input_required','requestState':$,'inputRequests':" + QUESTION + "}",
                                uri.endsWith("stateful") ? "state of b" : null));
                    } else {
                        call.answer(json("{'contents':[{'uri':$,'text':$}]}", uri, name + " has " + uri));
                    }
                });
    }

    private static JsonNode request(Host from, String method, ObjectNode params) {
        return from.request(method, Host.stateless(params, CAN_ELICIT));
    }

    private String read(String uri) {
        JsonNode contents =
                request(host, "resources/read", json("{'uri':$}", uri)).at("/result/contents/0");
        assertThat(contents.path("uri").asString()).isEqualTo(uri);
        return contents.path("text").asString();
    }

    private static String link(Host from, String source, String uri) {
        return request(from, "tools/call", json("{'name':$,'arguments':{'uri':$}}", source + "__link", uri))
                .at("/result/content/0/uri")
                .asString();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "report://latest",
                "file:///notes",
                "ui://app/main",
                "toolbridge://a/report://latest",
                "toolbridge://b/x"
            })
    void aLinkIsReadFromTheServerThatGaveIt(String uri) {
        assertThat(read(link(host, "a", uri))).isEqualTo("a has " + uri);
        assertThat(read(link(host, "b", uri))).isEqualTo("b has " + uri);
    }

    @Test
    void soIsALinkFromAToolThatTheSearchFound() {
        try (Host searching = Host.connect(
                bridge.url(""), Host.Transport.HTTP, "x-api-key", "all", "X-Toolbridge-Tool-Search", "on")) {
            JsonNode answer = request(
                    searching,
                    "tools/call",
                    json("{'name':'call_tool','arguments':{'name':'b__link','arguments':{'uri':'report://latest'}}}"));

            assertThat(read(answer.at("/result/content/0/uri").asString())).isEqualTo("b has report://latest");
        }
    }

    @Test
    void aServersOwnReadingToolTakesItsLinks() {
        assertThat(bridge.call(
                        "b__read_resource", json("{'uri':$}", link(host, "b", "report://latest")), "x-api-key", "all"))
                .contains("b has report://latest");
    }

    @Test
    void aLinkToTheWebIsLeftForTheHostToFetch() {
        assertThat(link(host, "b", "https://example.com/a")).isEqualTo("https://example.com/a");
    }

    @Test
    void aLinkThatAKeyMayNotReadIsNotReadFromAServerThatItMay() {
        try (Host narrow = Host.connect(bridge.url(""), Host.Transport.HTTP, "x-api-key", "narrow")) {
            assertThat(request(narrow, "resources/read", json("{'uri':$}", link(narrow, "b", "report://latest")))
                            .at("/error/message")
                            .asString())
                    .contains("not found");
        }
    }

    @Test
    void overlappingTemplatesEachLeadToTheirOwnServer() {
        assertThat(pluck(
                        request(host, "resources/templates/list", json("{}")).at("/result/resourceTemplates"),
                        "uriTemplate"))
                .map(template -> read(template.replaceFirst("\\{\\w+}", "x")))
                .containsExactly("a has file:///x", "b has file:///x");
    }

    @Test
    void viewsWithOneUriStayApartAndKeepTheirScheme() {
        List<String> views = request(host, "tools/list", json("{}"))
                .at("/result/tools")
                .valueStream()
                .filter(tool -> tool.has("_meta"))
                .map(tool -> tool.at("/_meta/ui/resourceUri").asString())
                .toList();

        assertThat(views)
                .allMatch(view -> view.startsWith("ui://"))
                .map(this::read)
                .containsExactly("a has ui://app/main", "b has ui://app/main");
    }

    @ParameterizedTest
    @ValueSource(strings = {"vault:stateful", "vault:plain"})
    void theAnswerToAQuestionGoesOnlyToTheServerThatAsked(String uri) {
        JsonNode asked = request(host, "resources/read", json("{'uri':$}", uri)).get("result");
        ObjectNode retry =
                json("{'uri':$,'inputResponses':{'q':{'action':'accept','content':{'pin':'pin-4711'}}}}", uri);

        assertThat(request(host, "resources/read", retry.deepCopy().set("requestState", asked.get("requestState")))
                        .at("/result/contents/0/text")
                        .asString())
                .isEqualTo("b has " + uri);
        JsonNode withoutState = request(host, "resources/read", retry);

        assertThat(A.received("resources/read").toString()).doesNotContain("pin-4711", "state of b");
        assertThat(withoutState.at("/result/resultType").asString()).isEqualTo("input_required");
    }

    @Test
    void aQuestionNamesItsServerWhereServersAreMixed() {
        String message = "/result/inputRequests/q/params/message";
        try (Host direct = Host.connect(bridge.url("/servers/b"), Host.Transport.HTTP, "x-api-key", "all")) {
            assertThat(request(direct, "resources/read", json("{'uri':'vault:plain'}"))
                            .at(message)
                            .asString())
                    .isEqualTo("PIN?");
        }
        assertThat(request(host, "resources/read", json("{'uri':'vault:plain'}"))
                        .at(message)
                        .asString())
                .isEqualTo("[b] PIN?");

        host.initialized().start("resources/read", json("{'uri':'vault:plain'}"));
        assertThat(host.take("elicitation/create").at("/params/message").asString())
                .isEqualTo("[b] PIN?");
    }
}

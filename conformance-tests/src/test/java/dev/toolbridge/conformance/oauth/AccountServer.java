package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.StubMcpServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** An MCP server, a function server and an HTTP API that answer with the account of each request's token. */
final class AccountServer implements AutoCloseable {
    static final String[] ANN = {"Authorization", "Bearer ann-key"};
    static final String[] BOB = {"Authorization", "Bearer bob-key"};

    final StandInAuthority authority = new StandInAuthority();
    final StubServer http = new StubServer();
    final StubMcpServer mcp = new StubMcpServer(http, "mcp", "{'tools':{}}");

    volatile boolean listsWithoutToken;
    volatile String scopeForCalls = "read";

    AccountServer() {
        authority.resource = http.url("");
        mcp.on(
                        "initialize",
                        call -> forList(
                                call.http(),
                                account -> call.answer(
                                        json(
                                                "{'protocolVersion':'2025-11-25','serverInfo':{'name':'crm','version':'1'},'capabilities':{'tools':{}}}"))))
                .on("tools/list", call -> forList(call.http(), account -> call.answer(json("""
            {'tools':[{'name':'whoami','inputSchema':{'type':'object','properties':{'n':{'type':'integer'}}}},
                      {'name':$,'inputSchema':{'type':'object'}}]}""", "only_" + account))))
                .on(
                        "tools/call",
                        call -> authorized(
                                call.http(),
                                scopeForCalls,
                                account -> call.answer(json("{'content':[{'type':'text','text':$}]}", account))));
        http.on(
                        "/.well-known/oauth-protected-resource",
                        request -> request.reply(
                                200,
                                json(
                                        "{'resource':$,'authorization_servers':[$],'scopes_supported':['read']}",
                                        http.url(""),
                                        authority.http.url(""))))
                .on(
                        "/me",
                        request -> authorized(
                                request, scopeForCalls, account -> request.reply(200, json("{'account':$}", account))))
                .on(
                        "/tools",
                        request -> forList(
                                request,
                                account -> request.reply(
                                        200, json("{'tools':[{'name':'whoami'},{'name':$}]}", "only_" + account))))
                .on(
                        "/call",
                        request -> authorized(
                                request,
                                scopeForCalls,
                                account -> request.reply(
                                        200,
                                        json(
                                                "{'role':'tool','tool_call_id':$,'content':$}",
                                                request.json().path("id"),
                                                account))))
                .on("/openapi.json", request -> request.reply(200, json("""
            {'openapi':'3.0.3','info':{'title':'t','version':'1'},'paths':{'/me':{'get':{'operationId':'whoami','responses':{}}}}}""")));
    }

    private void forList(StubServer.Request request, Consumer<String> serve) {
        if (listsWithoutToken && request.header("Authorization") == null) {
            serve.accept("nobody");
        } else {
            authorized(request, "read", serve);
        }
    }

    private void authorized(StubServer.Request request, String scope, Consumer<String> serve) {
        String header = request.header("Authorization");
        String scopes = header == null ? null : authority.scopesOf(header.substring("Bearer ".length()));
        if (scopes == null) {
            request.with("WWW-Authenticate", "Bearer resource_metadata=\"" + authority.http.url("/resource") + "\"")
                    .reply(401, "");
        } else if (!scopes.contains(scope)) {
            request.with("WWW-Authenticate", "Bearer error=\"insufficient_scope\", scope=\"" + scope + "\"")
                    .reply(403, "");
        } else {
            serve.accept(scopes.substring(scopes.indexOf("account:") + "account:".length()));
        }
    }

    /** With the MCP server as {@code crm}, and keys for Ann, Bob and an operator. */
    ObjectNode config() {
        return json("""
        {'mcpServers':{'crm':$},'keys':{'ann':{'key':'ann-key'},'bob':{'key':'bob-key'},'ops':{'key':'ops-key','operator':true}}}""", mcp.config().put("protocolVersion", "2025-11-25").set("oauth", json("{'perUser':true}")));
    }

    /** Starts a call that waits for a login, and completes with its result. */
    static CompletableFuture<String> startCall(TestBridge bridge, String tool, String arguments, String[] key) {
        return Web.sendAsync(Web.request(
                        "POST",
                        bridge.url("/v1/tool-calls"),
                        TestBridge.toolCall("call_1", tool, arguments),
                        key[0],
                        key[1],
                        "X-Toolbridge-Questions",
                        "wait"))
                .thenApply(answer -> answer.json().at("/messages/0/content").asString());
    }

    /** The question of a call that is waiting. */
    static JsonNode question(TestBridge bridge, String[] key, CompletableFuture<String> call) {
        JsonNode question = Waiting.soon()
                .until(
                        () -> bridge.get("/v1/questions", key).json().at("/questions/0"),
                        listed -> listed.isObject() || call.isDone());
        assertThat(call).isNotDone();
        assertThat(question.path("kind").asString()).isEqualTo("url");
        return question;
    }

    /** The link that needs no call. */
    static String link(TestBridge bridge, String... key) {
        return bridge.get("/v1/logins", key).json().at("/logins/0/url").asString();
    }

    static boolean isSignedIn(TestBridge bridge, String... key) {
        return bridge.get("/v1/logins", key).json().at("/logins/0/signedIn").booleanValue();
    }

    @Override
    public void close() {
        authority.close();
        http.close();
    }
}

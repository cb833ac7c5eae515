package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.oauth.StandInAuthority.SECRET;
import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.nio.file.Files;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

/** Tokens that the bridge gets with no user. */
class ClientCredentialsTest extends ProtectedSource {
    private ObjectNode service(String path, String more) {
        return crm(path)
                .set(
                        "oauth",
                        json("{'grantType':'client_credentials','clientId':'bridge','clientSecret':$}", "${CRM_SECRET}")
                                .setAll(json(more)));
    }

    @Test
    void clientCredentialsWorkOnEveryTransportAndStepUpByThemselves() throws Exception {
        KeyPair keys = KeyPairGenerator.getInstance("RSA").generateKeyPair();
        authority.clientKey = keys.getPublic();
        Files.writeString(
                home.resolve("key.pem"),
                "\uFEFF-----BEGIN PRIVATE KEY-----\r\n"
                        + Base64.getMimeEncoder()
                                .encodeToString(keys.getPrivate().getEncoded()) + "\r\n-----END PRIVATE KEY-----\r\n");
        configure(json(
                "{'crm':$,'sse':$,'ws':$,'signed':$}",
                service("/mcp", "{}").put("type", "http"),
                service("/sse", "{}"),
                service("/ws", "{}"),
                service("/mcp", "{'clientSecret':null,'privateKeyFile':'key.pem','keyId':'k1'}")));
        TestBridge bridge = serve();
        assertThat(List.of("crm", "sse", "ws", "signed"))
                .allSatisfy(source ->
                        assertThat(bridge.call(source + "__echo", "{}")).contains(ECHOED));
        assertThat(authority.grants("client_credentials")).hasSize(4);

        authority.revokeAccess();
        gate.scopeOfCalls = "write";
        assertThat(echo(bridge)).contains(ECHOED);
        assertThat(authority.grants("client_credentials")).anyMatch(form -> "read write".equals(form.get("scope")));
        assertThat(home.resolve(".toolbridge")).doesNotExist();
    }

    @Test
    void aTokenUrlTakesThePlaceOfDiscovery() throws IOException {
        authority.resource = gate.url("/mcp");
        configure(json(
                "{'crm':$}",
                service(
                        "/mcp",
                        json("{'tokenUrl':$,'scopes':['read']}", authority.http.url("/token"))
                                .toString())));

        assertThat(echo(serve())).contains(ECHOED);
        assertThat(authority.http.requests())
                .extracting(StubServer.Request::target)
                .containsExactly("/token");
    }

    @Test
    void aClientSecretGoesNowhereElseAndIsNeverRepeated() throws IOException {
        try (StubServer elsewhere = new StubServer().on("/", request -> request.reply(200, "{}"))) {
            authority.http.on(
                    "/away",
                    request -> request.with("Location", elsewhere.url("/token")).reply(307, ""));
            configure(json(
                    "{'wrong':$,'redirected':$,'pinned':$,'moved':$}",
                    service(
                            "/mcp",
                            json("{'clientSecret':$}", SECRET + "-wrong").toString()),
                    service(
                            "/mcp",
                            json("{'tokenUrl':$}", authority.http.url("/away")).toString()),
                    service(
                            "/mcp",
                            json("{'issuer':$}", authority.http.url("/tenant")).toString()),
                    service(
                                    "/mcp",
                                    json("{'tokenUrl':$}", authority.http.url("/token"))
                                            .toString())
                            .put("url", authority.http.url("/away"))));
            TestBridge bridge = serve();

            assertThat(health(bridge, "wrong")).contains("refused with invalid_client");
            assertThat(health(bridge, "redirected")).contains("a redirect to another site is not followed");
            assertThat(health(bridge, "pinned")).contains("not the one in \"oauth.issuer\"");
            assertThat(health(bridge, "moved")).contains("a redirect to another site is not followed");
            assertThat(elsewhere.requests()).isEmpty();
        }
    }
}

package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Each official client, and Chromium, gets through a user's own login at {@code oidc-provider}. */
@Tag("npm")
class OfficialClientsLoginTest {
    /** Each has a key, and an account, of its own name. */
    private static final List<String> CLIENTS =
            List.of("old", "new", "chromium", "chat", "responses", "messages", "gemini");

    @Test
    @Timeout(value = 240, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void everyClientsCallGoesOnWithItsOwnAccount() throws IOException {
        Path home = Checkout.scratch();
        Path log = home.resolve("err");
        ProcessBuilder command =
                new ProcessBuilder(Checkout.NODE, Checkout.script("own-logins.js")).redirectError(log.toFile());
        command.environment().keySet().retainAll(Set.of("PATH", "CHROMIUM"));
        command.environment().put("HOME", home.toString());
        Process clients = command.start();
        try (BufferedReader out = clients.inputReader(UTF_8);
                Writer in = clients.outputWriter(UTF_8);
                TestBridge bridge = TestBridge.serve(config(nextJson(out, log)))) {
            in.append(bridge.url("").toString()).append('\n').flush();
            JsonNode results = nextJson(out, log);

            for (String client : CLIENTS) {
                assertThat(results.path(client).asString()).isEqualTo("hello " + client);
            }
            assertThat(results.path("subject").asString()).isEqualTo("hello subject");
        } finally {
            clients.descendants().forEach(ProcessHandle::destroy);
            clients.destroy();
        }
    }

    private static ObjectNode config(JsonNode servers) {
        ObjectNode config =
                json("""
        {'mcpServers':{'crm':{'url':$,'oauth':{'perUser':true}}},
         'jwt':{'issuer':$,'audience':$,'scopes':['mcp'],'oauth':{'clientId':'bridge'}},
         'providers':{'p':{'type':'openai','baseUrl':$}},'models':{'m':{'provider':'p','model':'m'}}}""", servers.get("crm"), servers.get("issuer"), servers.get("audience"), servers.get("model"));
        CLIENTS.forEach(client -> config.withObject("/keys/" + client).put("key", client));
        return config;
    }

    /** The provider prints its notices there too. */
    private static JsonNode nextJson(BufferedReader out, Path log) throws IOException {
        Optional<String> line = out.lines().filter(text -> text.startsWith("{")).findFirst();
        assertThat(line).as(Files.readString(log)).isPresent();
        return Jsons.parse(line.orElseThrow());
    }
}

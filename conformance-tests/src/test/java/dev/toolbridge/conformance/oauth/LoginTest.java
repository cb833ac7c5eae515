package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Executables;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code toolbridge login}, beyond what the official scenarios try. */
class LoginTest extends ProtectedSource {
    @Test
    void onlyTheAnswerToThisLoginIsTakenAndItMayBePasted() throws IOException {
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        configure(json(
                "{'crm':$}",
                crm("/mcp")
                        .set(
                                "oauth",
                                json(
                                        "{'clientId':'mine','clientSecret':$,'callbackPort':$,'tokenFile':'deep/crm.json'}",
                                        "${CRM_SECRET}",
                                        port))));
        try (RunningLogin login = login("crm")) {
            URI answer = login.consent();
            assertThat(answer.toString()).startsWith("http://localhost:" + port + "/callback?");
            assertThat(Web.send("GET", URI.create(answer.toString().replace("state=", "state=0")), null)
                            .status())
                    .isEqualTo(400);
            login.paste("not it %");
            login.paste(answer);
            assertThat(login.status()).as(login.output()).isZero();
            assertThat(login.output()).contains("That is not the address");
        }
        assertThat(Jsons.parse(Files.readString(home.resolve("deep/crm.json")))
                        .path("clientSecret")
                        .isNull())
                .isTrue();
        authority.revokeAccess();
        assertThat(echo(serve())).contains(ECHOED);
    }

    @Test
    void theBrowserIsOpenedAndItsRefusalIsShownAsText() throws IOException {
        configure(json("{'crm':$}", crm("/mcp")));
        Path browser = Files.writeString(home.resolve("browser"), "#!/bin/sh\necho \"$1\" > \"$HOME/opened\"\n");
        Executables.make(browser);
        try (RunningLogin login =
                new RunningLogin(config, Map.of("HOME", home.toString(), "BROWSER", browser.toString()), "crm")) {
            String page = login.page().toString();
            soon().untilAsserted(() -> assertThat(home.resolve("opened")).hasContent(page));
            String denial = login.consent()
                    .toString()
                    .replaceFirst("code=[^&]*", "error=access_denied&error_description=no%1B%5B2J");
            assertThat(Web.send("GET", URI.create(denial), null).body()).contains("failed");
            assertThat(login.status()).isOne();
            assertThat(login.output()).contains("access_denied").doesNotContain("\u001b");
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "{'code_challenge_methods_supported':['plain']} | does not offer PKCE",
                "{'authorization_endpoint':'file:///page'}      | not an HTTP URL",
                "{'authorization_endpoint':'http://sso.invalid'}| not HTTPS",
                "{'registration_endpoint':null}                 | oauth.clientId",
                "{}                                             | did not come back within 50ms"
            })
    void aLoginThatCannotSucceedSaysWhy(String metadata, String why) throws IOException {
        configure(json("{'crm':$}", crm("/mcp")));
        authority.metadata.setAll(json(metadata));
        try (RunningLogin login = login("crm", "--timeout", "50ms")) {
            assertThat(login.status()).isOne();
            assertThat(login.output()).contains(why);
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "{'oauth':{'grantType':'client_credentials','clientId':'a'}} | needs \"clientSecret\"",
                "{'oauth':{'client_id':'a'}}                                 | did you mean \"clientId\"",
                "{'oauth':{'redirectUri':'http://app.invalid/back'}}         | must be on this machine",
                "{'oauth':{},'headers':{'authorization':'Bearer hush'}}      | Authorization header; remove",
                "{'oauth':false}                                             | does not use OAuth"
            })
    void badSettingsAreNamed(String settings, String why) throws IOException {
        configure(json("{'crm':$}", crm("/mcp").setAll(json(settings))));
        try (RunningLogin login = login("crm")) {
            assertThat(login.status()).isEqualTo(2);
            assertThat(login.output()).contains(why);
        }
    }

    @Test
    void offlineAccessIsAskedForWithConsent() throws IOException {
        configure(json("{'crm':$}", crm("/mcp")));
        authority.metadata.setAll(json("{'scopes_supported':['read','offline_access']}"));
        try (RunningLogin login = login("crm")) {
            assertThat(StandInAuthority.form(login.page().getRawQuery()))
                    .containsEntry("scope", "read offline_access")
                    .containsEntry("prompt", "consent");
        }
    }
}

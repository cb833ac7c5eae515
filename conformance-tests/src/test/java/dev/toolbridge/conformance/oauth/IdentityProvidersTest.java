package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

/** Authorization servers that depart from the specifications. Each is refused until the setting that its error names is given. */
class IdentityProvidersTest extends ProtectedSource {
    private void configureOAuth(ObjectNode oauth) throws IOException {
        configure(json("{'crm':$}", crm("/mcp").set("oauth", oauth)));
    }

    private String refusedLogin() throws IOException {
        try (RunningLogin login = login("crm")) {
            assertThat(login.status()).isNotZero();
            return login.output();
        }
    }

    @Test
    void anIssuerMayDifferFromTheListedUrlOnceItIsNamed() throws IOException {
        authority.listedAs = authority.http.url("/app-1");
        configureOAuth(json("{}"));
        assertThat(refusedLogin()).contains("is that of " + authority.http.url(""), "oauth.issuer");

        configureOAuth(json("{'issuer':$}", authority.http.url("")));
        logIn("crm");
        authority.revokeAccess();
        assertThat(echo(serve())).contains(ECHOED);
    }

    @Test
    void aSiteThatClaimsTheConfiguredIssuerIsNotSentTheClientsSecret() throws IOException {
        try (StandInAuthority other = new StandInAuthority()) {
            other.metadata.put("issuer", authority.http.url(""));
            authority.listedAs = other.http.url("");
            configureOAuth(serviceClient().put("issuer", authority.http.url("")));

            assertThat(echo(serve())).contains(ECHOED);
            assertThat(other.grants("client_credentials")).isEmpty();
        }
    }

    private static ObjectNode serviceClient() {
        return json(
                "{'grantType':'client_credentials','clientId':'app-1','clientSecret':$,'scopes':['read']}",
                "${CRM_SECRET}");
    }

    @Test
    void pkceMayBeAssumedAndIsStillUsed() throws IOException {
        authority.metadata.putNull("code_challenge_methods_supported");
        configureOAuth(json("{}"));
        assertThat(refusedLogin()).contains("oauth.assumePkce");

        configureOAuth(json("{'assumePkce':true}"));
        logIn("crm");
        assertThat(authority.grants("authorization_code"))
                .singleElement()
                .matches(form -> form.containsKey("code_verifier"));
    }

    @Test
    void theResourceMayBeLeftOutOfEveryRequest() throws IOException {
        authority.refusesResource = true;
        configureOAuth(serviceClient());
        assertThat(health(serve(), "crm")).contains("invalid_target", "oauth.resource");

        configureOAuth(serviceClient().put("resource", false));
        assertThat(echo(serve())).contains(ECHOED);

        configureOAuth(json("{'resource':false}"));
        logIn("crm");
        authority.revokeAccess();
        assertThat(echo(serve())).contains(ECHOED);
    }

    @Test
    void aServerMayCallItselfByAnotherUriOnceThatIsNamed() throws IOException {
        authority.resource = "api://shop";
        configureOAuth(serviceClient());
        assertThat(health(serve(), "crm")).contains("another resource", "oauth.resource");

        configureOAuth(serviceClient().put("resource", "api://shop"));
        assertThat(echo(serve())).contains(ECHOED);
    }

    @Test
    void parametersAreAddedToTheLoginsUrlButCannotReplaceItsSafeguards() throws IOException {
        configureOAuth(json("{'authorizationParameters':{'access_type':'offline','login_hint':'a&b=c'}}"));
        try (RunningLogin login = login("crm")) {
            assertThat(StandInAuthority.form(login.page().getRawQuery()))
                    .containsEntry("access_type", "offline")
                    .containsEntry("login_hint", "a&b=c");
            login.paste(login.consent());
            assertThat(login.status()).isZero();
        }

        configureOAuth(json("{'authorizationParameters':{'code_challenge_method':'plain'}}"));
        assertThat(refusedLogin()).contains("authorizationParameters.code_challenge_method");
    }
}

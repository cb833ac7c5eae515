package dev.toolbridge.internal.netty.outbound.oauth;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.SavedText;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

/** A token file, or a login in Redis, is refused by the name of a field, or is stored again as it was read. */
class LoginFuzzTest {
    private static final String LOGIN = """
            {"version":1,"server":"https://a.example/mcp","resource":"https://a.example/mcp","issuer":"https://i.example",
             "tokenEndpoint":"https://i.example/token","clientId":"c","clientSecret":"s",
             "clientAuthentication":"client_secret_basic","scopes":["read"],"stepUpScopes":["write"],
             "accessToken":"a","refreshToken":"r","expiresAt":"2030-01-01T00:00:00Z"}""";

    static Stream<byte[]> seeds() {
        return Stream.of(LOGIN.getBytes(UTF_8), LOGIN.getBytes(UTF_16));
    }

    @Test
    void theSeedIsALogin() {
        assertThat(Login.fromJson(Json.parse(LOGIN)).stepUpScopes()).containsExactly("write");
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void anyFile(byte[] file) {
        JsonNode json;
        try {
            json = Json.parse(SavedText.decode(file));
        } catch (MalformedJsonException | IllegalArgumentException notJson) {
            return;
        }
        Login login;
        try {
            login = Login.fromJson(json);
        } catch (IllegalArgumentException refused) {
            assertThat(refused.getMessage()).matches("it has no valid \"\\w+\"");
            return;
        }
        assertThat(Login.fromJson(Json.parse(Json.pretty(login.toJson())))).isEqualTo(login);
    }
}

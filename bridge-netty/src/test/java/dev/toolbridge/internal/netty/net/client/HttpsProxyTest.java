package dev.toolbridge.internal.netty.net.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URI;
import java.util.Base64;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HttpsProxyTest {
    private static HttpsProxy to(String url, Map<String, String> environment) {
        return HttpsProxy.to(HttpOrigin.of(URI.create(url)), environment);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            https://api.example.test       | ''                      | true
            wss://api.example.test         | other.test              | true
            http://api.example.test        | ''                      | false
            https://localhost:8443         | ''                      | false
            https://[::1]                  | ''                      | false
            https://api.example.test       | *                       | false
            https://api.example.test       | a.test, EXAMPLE.test    | false
            https://example.test           | .example.test           | false
            https://api.example.test       | *.example.test          | false
            https://notexample.test        | example.test            | true
            https://example.test:8443      | example.test:8443       | false
            https://example.test           | example.test:8443       | true
            https://192.0.2.7              | 192.0.2.0/24            | false
            https://192.0.2.7              | 192.0.2.8/29,::/0,x/999 | true
            https://[2001:db8::1]          | 2001:db8::/32           | false
            https://[2001:db8::1]          | 2001:db8::1             | false
            """)
    void onlyTlsToASiteThatIsNotExemptIsProxied(String url, String exempt, boolean proxied) {
        assertThat(to(url, Map.of("HTTPS_PROXY", "proxy.test:3128", "NO_PROXY", exempt)) != null)
                .isEqualTo(proxied);
    }

    @Test
    void credentialsAreDecodedAndTheLowerCaseVariableWins() {
        HttpsProxy proxy = to(
                "https://a.test",
                Map.of("https_proxy", "http://me:a%40b+c@proxy.test:3128/", "HTTPS_PROXY", "other.test"));
        assertThat(proxy).hasToString("proxy.test:3128");
        assertThat(proxy.authorization())
                .isEqualTo("Basic " + Base64.getEncoder().encodeToString("me:a@b+c".getBytes(UTF_8)));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "socks5://me:secret@proxy.test",
                "https://proxy.test",
                "http://me:secret%@proxy.test",
                "http://secret:port"
            })
    void aMalformedVariableIsNamedButNotQuoted(String url) {
        assertThatThrownBy(() -> to("https://a.test", Map.of("HTTPS_PROXY", url)))
                .hasMessageContaining("HTTPS_PROXY")
                .hasMessageNotContaining("secret");
    }
}

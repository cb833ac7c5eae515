package dev.toolbridge.conformance.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Web;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;

/** A browser that goes through a login one step at a time. */
final class LoginBrowser {
    private String cookie = "none=";

    /** Posts the form that {@code link} shows. */
    Web.Answer enterKey(String link, String key, String... headers) {
        HttpRequest.Builder post = HttpRequest.newBuilder(
                        Web.request("GET", URI.create(link), null, headers), (name, value) -> true)
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofString("key=" + URLEncoder.encode(key, UTF_8)));
        Web.Answer answer = Web.sendAsync(post.build()).join();
        if (answer.header("Set-Cookie") != null) {
            cookie = answer.header("Set-Cookie").split(";", 2)[0];
        }
        return answer;
    }

    /** The address of the authorization server's page. */
    String start(String link, String key) {
        Web.Answer answer = enterKey(link, key);
        assertThat(answer.status()).as(answer.body()).isEqualTo(303);
        return answer.header("Location");
    }

    /** The address that the stand-in authority sends the browser back to. */
    static String consent(String page, String account) {
        return Web.send("GET", URI.create(page + "&account=" + account), null).header("Location");
    }

    Web.Answer open(String url) {
        return Web.send("GET", URI.create(url), null, "Cookie", cookie);
    }

    static void signIn(String link, String key, String account) {
        LoginBrowser browser = new LoginBrowser();
        assertThat(browser.open(consent(browser.start(link, key), account)).body())
                .contains("You are signed in");
    }
}

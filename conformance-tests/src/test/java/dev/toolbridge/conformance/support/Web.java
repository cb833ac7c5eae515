package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** HTTP through the JDK's client. Headers are given as name, value, name, value. */
public final class Web {
    public static final HttpClient CLIENT = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();

    /** A whole response. */
    public record Answer(int status, HttpHeaders headers, String body) {
        public JsonNode json() {
            return Jsons.parse(body);
        }

        public String header(String name) {
            return headers.firstValue(name).orElse(null);
        }
    }

    private Web() {}

    /** A body, if there is one, is JSON unless the headers say otherwise. */
    public static HttpRequest request(String method, URI url, Object body, String... headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(url).timeout(Waiting.TIMEOUT);
        if (body == null) {
            request.method(method, HttpRequest.BodyPublishers.noBody());
        } else {
            request.method(method, HttpRequest.BodyPublishers.ofString(body.toString()))
                    .setHeader("Content-Type", "application/json");
        }
        for (int i = 0; i < headers.length; i += 2) {
            request.setHeader(headers[i], headers[i + 1]);
        }
        return request.build();
    }

    public static CompletableFuture<Answer> sendAsync(HttpRequest request) {
        return CLIENT.sendAsync(request, HttpResponse.BodyHandlers.ofString(UTF_8))
                .thenApply(response -> new Answer(response.statusCode(), response.headers(), response.body()));
    }

    public static Answer send(String method, URI url, Object body, String... headers) {
        return sendAsync(request(method, url, body, headers)).join();
    }
}

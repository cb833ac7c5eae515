package dev.toolbridge.conformance.reliability;

import dev.toolbridge.Toolbridge;
import java.lang.ref.Reference;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;

/** A program that fills most of its heap with its own data, and then prints what its embedded bridge answers to a call. */
final class FullHeapHost {
    private static final int PIECE_BYTES = 100_000;

    private FullHeapHost() {}

    public static void main(String[] arguments) throws Exception {
        byte[][] own = new byte[(int) (Runtime.getRuntime().maxMemory() * 0.66 / PIECE_BYTES)][PIECE_BYTES];
        try (Toolbridge bridge = Toolbridge.builder()
                .port(0)
                .function(
                        "measure",
                        "Measures a text.",
                        "{\"type\":\"object\"}",
                        call -> call.arguments().get("text").asString().length())
                .start()) {
            HttpRequest call = HttpRequest.newBuilder(bridge.uri().resolve("/v1/tools/measure"))
                    .header("Content-Type", "application/json")
                    .POST(HttpRequest.BodyPublishers.ofString("{\"text\":\"" + "x".repeat(3_000) + "\"}"))
                    .build();
            System.out.println("answer: "
                    + HttpClient.newBuilder()
                            .proxy(HttpClient.Builder.NO_PROXY)
                            .build()
                            .send(call, HttpResponse.BodyHandlers.ofString())
                            .body());
        } finally {
            Reference.reachabilityFence(own);
        }
    }
}

package dev.toolbridge.conformance.chat;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One real exchange with a provider, read in place from the shared data. */
record Recording(String api, JsonNode json) {
    static List<Recording> all(String api) {
        try (Stream<String> lines = Files.lines(Checkout.shared().resolve("recordings/" + api + ".jsonl"))) {
            return lines.map(line -> new Recording(api, Jsons.parse(line))).toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    String model() {
        return json.path("model").asString();
    }

    ObjectNode request() {
        return (ObjectNode) json.get("request");
    }

    int status() {
        return json.path("status").intValue();
    }

    boolean streams() {
        return json.has("stream");
    }

    /** The response, joined if it was streamed. */
    JsonNode response() {
        return streams() ? Streams.join(api, json.get("stream").asString()) : json.get("response");
    }

    void play(StubServer.Request request) {
        JsonNode body = json.get(streams() ? "stream" : "response");
        request.reply(
                status(),
                streams() ? "text/event-stream" : "application/json",
                (body.isString() ? body.asString() : body.toString()).getBytes(UTF_8));
    }

    @Override
    public String toString() {
        return json.path("from").asString();
    }
}

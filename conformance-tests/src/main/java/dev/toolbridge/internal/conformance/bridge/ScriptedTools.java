package dev.toolbridge.internal.conformance.bridge;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.conformance.wire.Pause;
import dev.toolbridge.internal.core.json.Json;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What the runner's tools answer during one check, and what reached them. A call is known by its argument {@code tag}. */
final class ScriptedTools {
    private static final int MAX_ARRIVALS = 1_000;

    record Arrival(String tool, JsonNode arguments) {}

    private record Line(JsonNode reply, int delayMillis) {}

    private final Map<String, Line> lines = new ConcurrentHashMap<>();
    private final BlockingQueue<Arrival> arrivals = new LinkedBlockingQueue<>(MAX_ARRIVALS);

    /** Only digits follow the prefix, so that a tag never spells a word that a check looks for. */
    static String newTag() {
        return "tag-" + ThreadLocalRandom.current().nextLong(100_000_000_000L, 1_000_000_000_000L);
    }

    /** Empty for a call without one. */
    static String tagOf(JsonNode arguments) {
        return requireNonNullElse(Json.string(arguments, "tag"), "");
    }

    /** An MCP result. */
    static ObjectNode text(String text) {
        return Json.object()
                .set(
                        "content",
                        Json.array().add(Json.object().put("type", "text").put("text", text)));
    }

    void begin() {
        lines.clear();
        arrivals.clear();
    }

    void answer(String tag, JsonNode reply, int delayMillis) {
        lines.put(tag, new Line(reply, delayMillis));
    }

    /** Notes the call, and returns its MCP result or an object with an {@code error}. */
    JsonNode run(String tool, JsonNode arguments) {
        arrivals.offer(new Arrival(tool, arguments));
        Line line = lines.getOrDefault(tagOf(arguments), new Line(text("done"), 0));
        Pause.of(Duration.ofMillis(line.delayMillis()));
        return line.reply();
    }

    List<Arrival> arrivals(String tag) {
        return arrivals.stream()
                .filter(arrival -> tagOf(arrival.arguments()).equals(tag))
                .toList();
    }
}

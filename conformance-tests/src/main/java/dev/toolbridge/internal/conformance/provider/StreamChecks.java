package dev.toolbridge.internal.conformance.provider;

import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.conformance.models.Apis;
import dev.toolbridge.internal.conformance.models.Completion;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** How a stream is cut into events and deltas. */
record StreamChecks(Conversations conversations) {

    List<Check> all() {
        if (conversations.api().equals(Apis.OPENAI)) {
            return ofChatCompletions();
        }
        return List.of(
                Check.must(
                        "events",
                        "Events come in the order that the API's SDKs need",
                        () -> conversations
                                .api()
                                .checkOrder(conversations.answer("two").chunks())),
                Check.must(
                        "usage",
                        "A stream tells its usage",
                        () -> JsonPattern.expect(conversations.answer("talk").body(), conversations.shape("usage"))));
    }

    private List<Check> ofChatCompletions() {
        return List.of(
                Check.must("done", "A stream is JSON events that end with [DONE]", this::endsWithDone),
                Check.must("chunks", "Every chunk is a chat.completion.chunk under the same id", this::chunksAgree),
                Check.must(
                        "delta-index",
                        "Every delta of a call has an index, and each call has its own",
                        this::deltasAreIndexed),
                Check.should(
                        "delta-from-zero",
                        "Indexes count from 0, since clients use them as positions in a list",
                        this::countsFromZero),
                Check.should(
                        "delta-once",
                        "A call's id and name come once, since some clients join every string",
                        this::headComesOnce),
                Check.must("finish-last", "No piece of a call comes after the finish_reason", this::finishesLast),
                Check.must(
                        "usage",
                        "With include_usage, the last chunk has the usage and no choices",
                        this::reportsUsage));
    }

    private void endsWithDone() {
        List<String> events = conversations.answer("talk").reply().events();
        Failed.unless(
                !events.isEmpty() && events.get(events.size() - 1).strip().equals(Completion.DONE),
                "the last event is not [DONE]");
    }

    private void chunksAgree() {
        // Some providers send filter results in chunks without choices, which clients pass over.
        List<JsonNode> chunks = conversations.answer("one").chunks().stream()
                .filter(chunk -> !chunk.path("choices").isEmpty())
                .toList();
        Failed.unless(!chunks.isEmpty(), "no chunk has a choice");
        chunks.forEach(chunk -> JsonPattern.expect(chunk, conversations.shape("chunk")));
        Failed.unless(
                chunks.stream().map(chunk -> chunk.path("id")).distinct().count() == 1,
                "the id changes within the stream");
    }

    private void deltasAreIndexed() {
        Map<Integer, String> ids = new HashMap<>();
        for (JsonNode delta : deltas()) {
            JsonPattern.expect(delta, conversations.shape("delta"));
            int index = delta.path("index").asInt();
            String id = delta.path("id").asString("");
            Failed.unless(
                    id.isEmpty() || ids.computeIfAbsent(index, unused -> id).equals(id),
                    "two ids came under the index " + index);
        }
    }

    private void countsFromZero() {
        List<Integer> indexes = List.copyOf(byIndex().keySet());
        Failed.unless(
                indexes.equals(IntStream.range(0, indexes.size()).boxed().toList()), "the indexes are " + indexes);
    }

    private void headComesOnce() {
        byIndex().forEach((index, deltas) -> {
            for (String field : List.of("/id", "/function/name")) {
                long count = deltas.stream()
                        .filter(delta -> !delta.at(field).asString("").isEmpty())
                        .count();
                Failed.unless(count <= 1, field + " came " + count + " times under the index " + index);
            }
        });
    }

    private void finishesLast() {
        boolean finished = false;
        for (JsonNode chunk : conversations.answerWithCalls("two", 1).chunks()) {
            JsonNode choice = chunk.at("/choices/0");
            Failed.unless(
                    !finished || choice.at("/delta/tool_calls").isEmpty(), "a call went on after the finish_reason");
            finished |= !choice.path("finish_reason").asString("").isEmpty();
        }
    }

    private void reportsUsage() {
        ObjectNode request = conversations.request("talk");
        request.putObject("stream_options").put("include_usage", true);
        List<JsonNode> chunks =
                Completion.of(Apis.OPENAI, conversations.send(request), true).chunks();
        Failed.unless(!chunks.isEmpty(), "the stream is empty");
        JsonPattern.expect(chunks.get(chunks.size() - 1), conversations.shape("usage"));
    }

    private List<JsonNode> deltas() {
        return conversations.answerWithCalls("two", 1).callDeltas();
    }

    private Map<Integer, List<JsonNode>> byIndex() {
        return deltas().stream()
                .collect(Collectors.groupingBy(
                        delta -> delta.path("index").asInt(0), TreeMap::new, Collectors.toList()));
    }
}

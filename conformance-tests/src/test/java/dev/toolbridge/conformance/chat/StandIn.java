package dev.toolbridge.conformance.chat;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.Arrays;
import java.util.Base64;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * A model provider that says what it is scripted to, after refusing whatever the real one is known to refuse. It cuts its
 * streams at arbitrary bytes. Every reply uses 100 input and 10 output tokens.
 */
abstract class StandIn implements AutoCloseable {
    static final String KEY = "stand-in-secret-key";

    /** How everything starts that {@link #sign} makes. */
    static final String SIGNATURE_START = "c2VhbGVk";

    /** What to do with one request that passed the checks. */
    interface Step {}

    /** A step whose reply depends on the request. */
    record Reacting(Function<Seen, Say> reply) implements Step {}

    /** A step that writes the response itself. */
    interface Raw extends Step, Consumer<StubServer.Request> {}

    /**
     * A request, in no provider's terms.
     *
     * @param choice none, auto, required or a tool's name; empty if there was none
     * @param results the text of every tool result in the history
     */
    record Seen(JsonNode body, List<String> tools, String choice, List<String> results) {}

    private static final class Refusal extends RuntimeException {
        private static final long serialVersionUID = 1L;

        Refusal(String message) {
            super(message);
        }
    }

    private final StubServer server = new StubServer().on("/", this::serve);
    private final Deque<Step> script = new ConcurrentLinkedDeque<>();
    private final List<Seen> seen = new CopyOnWriteArrayList<>();
    private final AtomicInteger replies = new AtomicInteger();
    private final Set<String> honoured = ConcurrentHashMap.newKeySet();
    private final List<Rule> rules = new CopyOnWriteArrayList<>();
    private final List<JsonNode> refused = new CopyOnWriteArrayList<>();

    /** What one model refuses beyond the rules of its API, and in which words. */
    private record Rule(Predicate<JsonNode> broken, String message) {}

    static StandIn of(String type) {
        return switch (type) {
            case "openai" -> new ChatStandIn();
            case "responses" -> new ResponsesStandIn();
            case "anthropic" -> new AnthropicStandIn();
            default -> new GeminiStandIn();
        };
    }

    /** Checks the request with {@link #require}. */
    abstract Seen read(StubServer.Request request, JsonNode body);

    /** {@code serial} differs from reply to reply. */
    abstract JsonNode whole(Say say, JsonNode body, int serial);

    /** The same reply, as the text of each event. */
    abstract List<String> events(JsonNode whole, JsonNode body);

    abstract JsonNode error(int status, String message);

    /** Replaces the script, and forgets the requests so far. */
    final StandIn script(Step... steps) {
        script.clear();
        seen.clear();
        rules.clear();
        refused.clear();
        script.addAll(List.of(steps));
        return this;
    }

    /** Until the next script, answers 400 to each body that is {@code broken}. */
    final StandIn refusing(Predicate<JsonNode> broken, String message) {
        rules.add(new Rule(broken, message));
        return this;
    }

    /** The bodies that got a 400 since the last script. */
    final List<JsonNode> refused() {
        return List.copyOf(refused);
    }

    /** Accepts a signature that a raw step sends, or that a real provider made. */
    final void honour(String signature) {
        honoured.add(signature);
    }

    final boolean honours(String signature) {
        return honoured.contains(signature);
    }

    final List<Seen> seen() {
        return List.copyOf(seen);
    }

    final Seen last() {
        return seen.get(seen.size() - 1);
    }

    final String url(String path) {
        return server.url(path);
    }

    final Raw failure(int status, String message, String retryAfter) {
        return request -> request.with("Retry-After", retryAfter).reply(status, error(status, message));
    }

    /** A stream of {@code say} that ends, without its last events, once {@code marker} has been sent. */
    final Raw brokenOff(Say say, String marker) {
        return request -> {
            for (String event : events(whole(say, request.json(), replies.incrementAndGet()), request.json())) {
                request.stream(event);
                if (event.contains(marker)) {
                    break;
                }
            }
            request.exchange().close();
        };
    }

    private void serve(StubServer.Request request) {
        JsonNode body = request.json();
        Step step;
        try {
            Seen read = read(request, body);
            require(Set.copyOf(read.tools()).size() == read.tools().size(), "Tool names must be unique");
            read.tools()
                    .forEach(
                            name -> require(name.matches("[a-zA-Z_][a-zA-Z0-9_-]{0,63}"), "Invalid tool name " + name));
            require(
                    read.choice().isEmpty()
                            || read.choice().equals("none")
                            || read.choice().equals("auto")
                            || !body.path("tools").isEmpty(),
                    "A tool choice needs tools");
            rules.forEach(rule -> require(!rule.broken().test(body), rule.message()));
            require(
                    List.of("", "none", "auto", "required").contains(read.choice())
                            || read.tools().contains(read.choice()),
                    "The chosen tool is not listed");
            seen.add(read);
            step = script.poll();
            require(step != null, "The script has no further reply");
        } catch (Refusal refusal) {
            refused.add(body);
            request.reply(400, error(400, refusal.getMessage()));
            return;
        }
        if (step instanceof Raw raw) {
            raw.accept(request);
            return;
        }
        int serial = replies.incrementAndGet();
        JsonNode whole =
                whole(step instanceof Reacting reacting ? reacting.reply().apply(last()) : (Say) step, body, serial);
        if (body.path("stream").asBoolean(false) || request.target().endsWith("alt=sse")) {
            sendInPieces(request, String.join("", events(whole, body)), serial);
        } else {
            request.reply(200, whole);
        }
    }

    static void sendInPieces(StubServer.Request request, String stream, long seed) {
        Random random = new Random(seed);
        byte[] bytes = stream.getBytes(UTF_8);
        request.stream("");
        try (OutputStream out = request.exchange().getResponseBody()) {
            for (int at = 0; at < bytes.length; ) {
                int length = Math.min(bytes.length - at, 1 + random.nextInt(random.nextBoolean() ? 3 : 60));
                out.write(bytes, at, length);
                out.flush();
                at += length;
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Asks it directly, with no bridge in between, and with the headers that any of the APIs wants. */
    Web.Answer post(String path, JsonNode body) {
        return Web.send(
                "POST",
                URI.create(url(path)),
                body,
                "Authorization",
                "Bearer " + KEY,
                "x-goog-api-key",
                KEY,
                "anthropic-version",
                "2023-06-01");
    }

    static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new Refusal(otherwise);
        }
    }

    static void requireOnly(JsonNode object, String fields) {
        object.propertyNames()
                .forEach(key -> require(List.of(fields.split(" ", -1)).contains(key), "Unknown field " + key));
    }

    static void requireObjectSchema(JsonNode schema) {
        require(text(schema, "/type").equals("object"), "A schema's root must be an object");
        require(Stream.of("anyOf", "oneOf", "allOf").noneMatch(schema::has), "A schema's root must not be a union");
    }

    /** OpenAI's rules, for both of its APIs. */
    static void requireOpenAiSchema(JsonNode schema, boolean strict) {
        requireObjectSchema(schema);
        require(schema.has("properties"), "A schema's root must have properties");
        requireOpenAiNode(schema, strict);
    }

    private static void requireOpenAiNode(JsonNode node, boolean strict) {
        String type = node.path("type").toString();
        require(!type.contains("\"array\"") || node.has("items"), "An array schema must have items");
        if (strict && type.contains("\"object\"")) {
            require(!node.path("additionalProperties").asBoolean(true), "additionalProperties must be false");
            require(node.path("required").size() == node.path("properties").size(), "Every property must be required");
        }
        subschemas(node).forEach(child -> requireOpenAiNode(child, strict));
    }

    static Stream<JsonNode> subschemas(JsonNode node) {
        return Stream.concat(
                Stream.of("properties", "anyOf", "$defs", "definitions")
                        .flatMap(key -> node.path(key).valueStream()),
                Stream.ofNullable(node.get("items")));
    }

    static String text(JsonNode json, String pointer) {
        return json.at(pointer).asString("");
    }

    /** A seal that only the stand-in's own output has. */
    static String sign(Object... content) {
        return Base64.getEncoder()
                .encodeToString(("sealed " + Arrays.toString(content).hashCode()).getBytes(UTF_8));
    }

    /** {@code text} in pieces of up to five characters, as a model would stream it. */
    static List<String> pieces(String text) {
        return Pattern.compile("(?s).{1,5}")
                .matcher(text)
                .results()
                .map(MatchResult::group)
                .toList();
    }

    static String data(Object json) {
        return "data: " + json + "\n\n";
    }

    static String typed(JsonNode json) {
        return "event: " + text(json, "/type") + "\n" + data(json);
    }

    @Override
    public void close() {
        server.close();
    }
}

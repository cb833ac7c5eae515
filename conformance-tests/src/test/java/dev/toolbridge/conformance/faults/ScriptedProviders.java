package dev.toolbridge.conformance.faults;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.toolbridge.conformance.chat.ApiFormat;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.Waiting;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import tools.jackson.databind.node.ObjectNode;

/** A provider of each API, which replies and fails as each {@link Conversation} says. Each has a model of its own name. */
final class ScriptedProviders implements AutoCloseable {
    enum Fault {
        NONE,
        /** A 503, to be retried. */
        UNAVAILABLE,
        /** A 429 with so long a wait that the fallback, of another API, is asked. */
        RATE_LIMITED,
        /** The connection is closed without a byte. */
        DROPPED,
        /** It is closed after half the reply. */
        BROKEN_OFF,
        CLIENT_LEAVES_DURING,
        CLIENT_LEAVES_AFTER;

        static final List<Fault> BEFORE_THE_REPLY = List.of(UNAVAILABLE, RATE_LIMITED, DROPPED);
    }

    private static final Pattern TAG = Pattern.compile("chat-\\d+-end");
    private static final Pattern INPUT_OR_TOTAL =
            Pattern.compile("\"(prompt_tokens|input_tokens|promptTokenCount|total_tokens|totalTokenCount)\":(\\d+)");
    private static final int STAND_IN_TOKENS = 110;

    final List<ApiFormat> apis = ApiFormat.NAMES.stream().map(ApiFormat::new).toList();

    private final Map<String, Conversation> conversations = new ConcurrentHashMap<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<HttpServer> servers = new ArrayList<>();
    private final Tally tally;

    /** {@code failed} is told what a provider finds wrong with a request. */
    ScriptedProviders(Tally tally, Consumer<Throwable> failed) throws IOException {
        this.tally = tally;
        for (ApiFormat api : apis) {
            HttpServer server = StubServer.unbound();
            server.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 128);
            server.setExecutor(threads);
            server.createContext("/", exchange -> {
                StubServer.Request request = new StubServer.Request(
                        exchange, new String(exchange.getRequestBody().readAllBytes(), UTF_8));
                try (exchange) {
                    serve(api, request);
                } catch (UncheckedIOException clientLeft) {
                    throw clientLeft.getCause();
                } catch (RuntimeException | AssertionError e) {
                    failed.accept(new AssertionError(api.name() + " was sent " + request.body(), e));
                }
            });
            server.start();
            servers.add(server);
        }
    }

    void addTo(ObjectNode config) {
        for (int i = 0; i < apis.size(); i++) {
            String name = apis.get(i).name();
            String url = "http://127.0.0.1:" + servers.get(i).getAddress().getPort() + "/v1/";
            config.withObjectProperty("providers")
                    .set(name, json("{'type':$,'baseUrl':$,'apiKey':$}", name, url, ApiFormat.PROVIDER_KEY));
            config.withObjectProperty("models")
                    .set(
                            name,
                            json(
                                    "{'provider':$,'fallback':[$],'price':{'input':1,'cachedInput':1,'cacheWrite':1,'output':1}}",
                                    name,
                                    apis.get((i + 1) % apis.size()).name()));
        }
    }

    void expect(Conversation conversation) {
        conversations.put(conversation.tag, conversation);
    }

    void forget(Conversation conversation) {
        conversations.remove(conversation.tag);
    }

    /** Fails if {@code text} names another conversation. */
    static void assertOnlyOf(Conversation conversation, String text) {
        assertThat(TAG.matcher(text).results().allMatch(tag -> tag.group().equals(conversation.tag)))
                .as("only %s is in %s", conversation.tag, text)
                .isTrue();
    }

    private void serve(ApiFormat api, StubServer.Request request) throws IOException {
        String tag =
                TAG.matcher(request.body()).results().findFirst().orElseThrow().group();
        Conversation conversation = Objects.requireNonNull(conversations.get(tag), "a conversation that has ended");
        assertOnlyOf(conversation, request.body());
        ApiFormat.ProviderRequest read;
        try {
            read = api.read(request);
        } catch (RuntimeException refusal) {
            // Without its hidden messages, a turn's thinking is signed for another history.
            if (!conversation.mayLackHiddenMessages()
                    || !String.valueOf(refusal.getMessage()).contains("signature")) {
                throw refusal;
            }
            tally.count("outage: signatures that a provider refused");
            request.reply(400, api.error(400, refusal.getMessage()));
            return;
        }
        Conversation.Turn turn = conversation.turn(read);
        Fault fault = conversation.nextFault();
        tally.count("provider requests whose fault is " + fault);
        switch (fault) {
            case UNAVAILABLE -> request.with("Retry-After", "0").reply(503, api.error(503, "Scripted fault"));
            case RATE_LIMITED -> request.with("Retry-After", "3600").reply(429, api.error(429, "Scripted fault"));
            case DROPPED -> throw new IOException("Scripted fault");
            default -> {
                int tokens = conversation.nextTokenCount();
                byte[] reply = counting(tokens, api.reply(read, turn.text(), turn.calls()))
                        .getBytes(UTF_8);
                conversation.ledger.sent(tokens);
                request.with("Content-Type", read.streams() ? "text/event-stream" : "application/json");
                send(reply, tokens, request.exchange(), conversation, fault);
            }
        }
    }

    private static String counting(int tokens, String reply) {
        return INPUT_OR_TOTAL
                .matcher(reply)
                .replaceAll(count -> "\"$1\":" + (Integer.parseInt(count.group(2)) + tokens - STAND_IN_TOKENS));
    }

    private static void send(byte[] reply, int tokens, HttpExchange exchange, Conversation conversation, Fault fault)
            throws IOException {
        exchange.sendResponseHeaders(200, reply.length);
        OutputStream out = exchange.getResponseBody();
        int half = reply.length / 2;
        out.write(reply, 0, half);
        out.flush();
        if (fault == Fault.BROKEN_OFF) {
            throw new IOException("Scripted fault");
        }
        if (fault == Fault.CLIENT_LEAVES_DURING) {
            conversation.timeToLeave.complete(null);
            Waiting.result(conversation.clientLeft);
        }
        conversation.delivered(tokens);
        out.write(reply, half, reply.length - half);
        out.flush();
        if (fault == Fault.CLIENT_LEAVES_AFTER) {
            conversation.timeToLeave.complete(null);
        }
    }

    @Override
    public void close() {
        servers.forEach(server -> server.stop(0));
        threads.shutdownNow();
        apis.forEach(ApiFormat::close);
    }
}

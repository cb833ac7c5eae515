package dev.toolbridge.internal.adapters.inbound;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;
import static org.mockito.Mockito.withSettings;

import dev.toolbridge.internal.adapters.models.StoredTurnCodec;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.Federation;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.Models;
import dev.toolbridge.internal.core.chat.Routing;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.TestTools;
import dev.toolbridge.internal.core.store.MemoryStore;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.core.toolloop.Conversations;
import dev.toolbridge.internal.core.toolloop.LoopSettings;
import dev.toolbridge.internal.core.toolloop.Provider;
import dev.toolbridge.internal.core.toolloop.Requester;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** The way from an inbound API through the tool loop to a provider and back, without sockets. Its one tool is {@code look}. */
final class InProcessBridge implements ApiCall, AnswerChannel {
    /** Each is named after the type of its provider. */
    static final List<String> MODELS = Stream.of("openai", "responses", "anthropic", "gemini")
            .flatMap(type -> Stream.of(type, type + "-strict", type + "-prompt"))
            .toList();

    private static final Federation FEDERATION =
            mock(Federation.class, withSettings().stubOnly());
    private static final UsageMeter METER =
            mock(UsageMeter.class, withSettings().stubOnly());
    private static final ThreadLocal<Catalog> CATALOG = new ThreadLocal<>();

    static {
        when(FEDERATION.list(any())).then(call -> completedFuture(CATALOG.get()));
        when(FEDERATION.list(any(), any())).then(call -> completedFuture(CATALOG.get()));
        when(METER.admit(any(), any())).thenReturn(completedFuture(null));
    }

    /** What the inbound API has stored. */
    final Map<String, JsonNode> kept = new TreeMap<>();
    /** The last answer: its body, or its events. */
    final List<JsonNode> answer = new ArrayList<>();

    private final TestTools tools = new TestTools();
    private final Conversations conversations;
    private String model = "";
    private boolean streams;

    InProcessBridge() {
        this(UnaryOperator.identity());
    }

    /** {@code tamper} is given each of a provider's replies, and may throw a refusal in its place. */
    InProcessBridge(UnaryOperator<JsonNode> tamper) {
        CATALOG.set(new Catalog(List.of(tools.tool("look", "{}"))));
        Map<String, Provider> providers = new HashMap<>();
        List<Model> models = new ArrayList<>();
        for (String name : MODELS) {
            String type = name.replaceFirst("-.*", "");
            Model.ToolMode mode = name.equals(type)
                    ? Model.ToolMode.NATIVE
                    : name.endsWith("strict") ? Model.ToolMode.STRICT : Model.ToolMode.PROMPT;
            providers.put(type, new CannedProvider(type, tamper));
            models.add(
                    new Model(name, type, name, mode, null, null, List.of(), null, Json.object(), Abilities.UNKNOWN));
        }
        conversations = new Conversations(
                new BridgeCore(tools.loop, FEDERATION, tools.pipeline),
                new LoopSettings(
                        new Models(models, List.of(), null),
                        Routing.DEFAULT,
                        3,
                        3,
                        null,
                        0,
                        Duration.ZERO,
                        null,
                        false,
                        false,
                        Duration.ofHours(1)),
                providers,
                new MemoryStore(tools.loop),
                new StoredTurnCodec(),
                METER);
    }

    /** False if the request was refused as the client's fault. Any other failure is thrown. */
    boolean serve(InboundApi api, JsonNode body, String model, boolean streams) {
        this.model = model;
        this.streams = streams;
        answer.clear();
        Requester from = new Requester(TestTools.as(Principal.ANONYMOUS), "me", Scope.ALL, null);
        return succeeds(() -> api.read(body, this).thenCompose(received -> {
            AnswerWriter writer = received.writer().apply(this);
            return conversations
                    .converse(received.request(), from, writer::accept)
                    .thenCompose(writer::finish);
        }));
    }

    boolean succeeds(Supplier<CompletableFuture<?>> work) {
        CompletableFuture<Throwable> ended =
                Futures.attempt(() -> work.get().thenRun(() -> {})).handle((done, failure) -> failure);
        for (int round = 0; round < 10 && !ended.isDone(); round++) {
            tools.loop.runPending();
            List.copyOf(tools.received).forEach(call -> call.succeed("seen"));
        }
        Throwable failure = tools.loop.await(ended);
        if (failure == null) {
            return true;
        }
        Throwable cause = Futures.unwrap(failure);
        if (cause instanceof BadRequestException
                || (cause instanceof ModelException refusal && refusal.status() < 500)) {
            return false;
        }
        throw new AssertionError("A client would get a 5xx", cause);
    }

    @Override
    public String route() {
        return streams ? ":streamGenerateContent" : ":generateContent";
    }

    @Override
    public String pathParameter() {
        return model;
    }

    @Override
    public String header(String name) {
        return null;
    }

    @Override
    public String query(String name) {
        return "sse";
    }

    @Override
    public Instant now() {
        return tools.loop.now();
    }

    @Override
    public <T> CompletableFuture<T> compute(Supplier<T> work) {
        return tools.loop.offload(work::get);
    }

    @Override
    public ApiCall.Target hosted(String label, String url) {
        return url == null ? new ApiCall.Target(null) : null;
    }

    @Override
    public CompletableFuture<Optional<JsonNode>> load(String key) {
        return completedFuture(Optional.ofNullable(kept.get(key)).map(JsonNode::deepCopy));
    }

    @Override
    public CompletableFuture<Boolean> keep(String key, JsonNode value) {
        kept.put(key, Json.parse(Json.text(value)));
        return completedFuture(true);
    }

    @Override
    public CompletableFuture<Void> forget(String key) {
        kept.remove(key);
        return completedFuture(null);
    }

    @Override
    public CompletableFuture<JsonNode> askProvider(String model, String method, String target) {
        return completedFuture(json("{}"));
    }

    @Override
    public void respond(JsonNode body) {
        answer.add(Json.parse(Json.text(body)));
    }

    @Override
    public void send(String type, byte[] data) {
        answer.add(data[0] == '{' ? StoredJson.READER.read(data) : Json.object());
    }

    @Override
    public void endUnframed(byte[] data) {}

    @Override
    public void open(boolean takesComments) {}
}

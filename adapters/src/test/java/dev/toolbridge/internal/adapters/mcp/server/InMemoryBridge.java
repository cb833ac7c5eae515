package dev.toolbridge.internal.adapters.mcp.server;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.client.FakeServer;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.catalog.Federation;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.TestTools;
import dev.toolbridge.internal.core.store.MemoryStore;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The catalog, the pipeline and the MCP server on a test loop, with no transport. */
public final class InMemoryBridge {
    /** What a host was sent about one request, or about none. */
    public final class Reply implements ReplyChannel {
        private final List<JsonNode> messages = new ArrayList<>();
        private JsonNode answer;
        private boolean ended;

        /** The messages before the answer. */
        public List<JsonNode> messages() {
            loop.runPending();
            return messages;
        }

        public boolean hasEnded() {
            loop.runPending();
            return ended;
        }

        /** Null if the request was cancelled. */
        public JsonNode answer() {
            assertThat(hasEnded()).as("the request has ended").isTrue();
            return answer;
        }

        public JsonNode result() {
            assertThat(answer().has("result")).as("%s", answer).isTrue();
            return answer.get("result");
        }

        public String error() {
            return answer().at("/error/message").asString("no error");
        }

        @Override
        public boolean send(RpcMessage message) {
            return messages.add(written(message));
        }

        @Override
        public void offer(RpcMessage message) {
            send(message);
        }

        @Override
        public void end(RpcMessage last) {
            assertThat(ended).as("ended twice").isFalse();
            ended = true;
            answer = last == null ? null : written(last);
        }
    }

    /** A 2025-11-25 session whose host can fill in forms. */
    public final class Session {
        public final Reply unsolicited = new Reply();
        public final HostSession host;
        private final RequestOrigin origin = origin(Principal.ANONYMOUS);

        private Session() {
            host = new HostSession(server, origin, unsolicited);
            request("initialize", "{'protocolVersion':'2025-11-25','capabilities':{'elicitation':{}}}")
                    .result();
        }

        public Reply request(String method, String params) {
            Reply reply = new Reply();
            host.serve(new RpcMessage.Request(RequestId.of(++lastId), method, json(params)), origin, reply);
            loop.runPending();
            return reply;
        }

        public void answer(JsonNode question, String result) {
            host.receive(new RpcMessage.Result(RequestId.from(question.get("id")), json(result)));
        }

        public void cancelLatest() {
            host.receive(new RpcMessage.Notification(
                    "notifications/cancelled", Json.object().put("requestId", lastId)));
        }
    }

    private final TestTools tools = new TestTools();
    public final TestLoop loop = tools.loop;
    public final Federation federation = new Federation(loop, tools.pipeline::whenIdle, catalog -> catalog);
    final MemoryStore store = new MemoryStore(loop);
    public final McpServer server =
            new McpServer(new BridgeCore(loop, federation, tools.pipeline), json("{'name':'bridge'}"), 10, store, null);

    private int lastId;

    /** Makes {@code fake} the only source, {@code s}, whose calls time out after ten minutes. */
    public FakeServer mount(FakeServer fake) {
        ToolPolicy policy = TestTools.policy("{'timeout':600}");
        federation.mount(List.of(new Mount("s", "", fake.asSource("s", "address " + ++lastId))), name -> policy);
        loop.runPending();
        return fake;
    }

    public Session openSession() {
        return new Session();
    }

    public int callsInFlight() {
        loop.runPending();
        return tools.pipeline.inFlight();
    }

    public Reply stateless(String method, String params, String capabilities) {
        return stateless(Principal.ANONYMOUS, method, params, capabilities);
    }

    public Reply stateless(Principal caller, String method, String params, String capabilities) {
        ObjectNode sent = json(params);
        sent.putObject(Meta.KEY)
                .put(Meta.PROTOCOL_VERSION, Revision.LATEST.date())
                .set(Meta.CLIENT_CAPABILITIES, json(capabilities));
        Reply reply = new Reply();
        server.serve(
                new RpcMessage.Request(RequestId.of(++lastId), method, sent),
                origin(caller),
                new Cancellation(),
                reply);
        loop.runPending();
        return reply;
    }

    /** Has a handshake-era server put a form to the caller of its latest call. */
    public static void ask(FakeServer server) {
        server.connection()
                .push(new RpcMessage.Request(RequestId.of(77), "elicitation/create", json("{'message':'Sure?'}")));
    }

    private static RequestOrigin origin(Principal caller) {
        return RequestOrigin.of(Scope.of(null, caller.grants()), caller, name -> null);
    }

    private static JsonNode written(RpcMessage message) {
        return Json.parse(Json.text(message.toJson()));
    }
}

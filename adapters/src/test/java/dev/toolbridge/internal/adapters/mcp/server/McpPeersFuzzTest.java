package dev.toolbridge.internal.adapters.mcp.server;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.client.FakeServer;
import dev.toolbridge.internal.core.fuzz.Choices;
import dev.toolbridge.internal.core.fuzz.Damage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.provider.MethodSource;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.node.ObjectNode;

/** Whatever a host and a server of either era put in their messages, each request ends, and no failure is unforeseen. */
class McpPeersFuzzTest {
    private static final ObjectNode REQUESTS = json("""
            {'tools/call':{'name':'t','arguments':{'a':1},'_meta':{'progressToken':1}},'tools/list':{},
             'prompts/list':{},'prompts/get':{'name':'p','arguments':{'a':'1'}},'resources/list':{},'resources/templates/list':{},
             'resources/read':{'uri':'a://r'},'resources/subscribe':{'uri':'a://r'},'logging/setLevel':{'level':'debug'},
             'completion/complete':{'ref':{'type':'ref/prompt','name':'p'},'argument':{'name':'a','value':''}},
             'tasks/get':{'taskId':'k'},'tasks/list':{},'tasks/cancel':{'taskId':'k'}}""");

    private static final String OFFERS =
            "'capabilities':{'tools':{'listChanged':true},'prompts':{},'resources':{'subscribe':true},'completions':{},'logging':{}}";
    private static final ObjectNode ANSWERS = json("""
            {'initialize':{'protocolVersion':'2025-11-25','serverInfo':{'name':'s'},'instructions':'Hi',OFFERS},
             'server/discover':{'supportedVersions':['2026-07-28'],OFFERS},
             'tools/list':{'tools':[{'name':'t','inputSchema':{'type':'object','properties':{'a':{'type':'integer','x-mcp-header':'A'}}},
               'outputSchema':{'type':'object'},'annotations':{'readOnlyHint':true},'_meta':{'ui':{'resourceUri':'ui://r'}}}]},
             'tools/call':{'content':[{'type':'text','text':'ok'},{'type':'resource_link','uri':'a://r','name':'r'},
               {'type':'resource','resource':{'uri':'a://r','blob':'AA=='}}],'structuredContent':{}},
             'prompts/list':{'prompts':[{'name':'p','arguments':[{'name':'a'}]}]},'prompts/get':{'messages':[{'role':'user','content':{'type':'text','text':'Hi'}}]},
             'resources/list':{'resources':[{'uri':'a://r','name':'r'}]},'resources/templates/list':{'resourceTemplates':[{'uriTemplate':'a://{x}','name':'x'}]},
             'resources/read':{'contents':[{'uri':'a://r','text':'Hi'}]},'resources/subscribe':{},'completion/complete':{'completion':{'values':['a']}},
             'tasks/get':{'status':'completed','result':{'content':[]}}}""".replace("OFFERS", OFFERS));

    private static final ObjectNode PUSHED = json("""
            {'notifications/progress':{'progressToken':1,'progress':1,'total':2},'notifications/message':{'level':'error','data':'x'},
             'notifications/resources/updated':{'uri':'a://r'},'notifications/tools/list_changed':{},'notifications/cancelled':{'requestId':77},
             'elicitation/create':{'message':'Sure?','requestedSchema':{'type':'object','properties':{'a':{'type':'string','enum':['x']}}}},
             'sampling/createMessage':{'maxTokens':1,'messages':[{'role':'user','content':{'type':'text','text':'Hi'}}]},'roots/list':{}}""");

    private static final Damage DAMAGE = Damage.with("""
            name uri uriTemplate type text data content contents arguments _meta cursor nextCursor task taskId status result error resultType \
            inputRequests inputResponses requestState ttl ttlMs pollInterval pollIntervalMs mode url level progress isError execution ui action""", """
            [null, true, 0, -1, 1.5, 1e400, 99999999999999999999, '', ' ', 't', 'k', 'a://{', '%', 'task', 'input_required', 'working', 'failed',
             'url', 'image', 'audio', 'accept', [], [null], ['x'], [{}], {}, {'taskId':'k'}, {'taskSupport':'required'}, {'ttl':1},
             {'q':{'method':'elicitation/create','params':{'message':'Sure?'}}}, {'q':{'action':'accept'}}]""");

    @MethodSource("dev.toolbridge.internal.core.fuzz.Choices#seeds")
    @FuzzTest(maxDuration = "90s")
    void anyMessages(byte[] input) {
        Logger root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
        ListAppender<ILoggingEvent> log = new ListAppender<>();
        log.start();
        root.addAppender(log);
        try {
            exchange(new Choices(input));
        } finally {
            root.detachAppender(log);
        }
        String thread = Thread.currentThread().getName();
        assertThat(log.list.stream()
                        .filter(line -> line.getThreadName().equals(thread) && line.getThrowableProxy() != null)
                        .map(line -> ch.qos.logback.classic.spi.ThrowableProxyUtil.asString(line.getThrowableProxy())))
                .isEmpty();
    }

    private static void exchange(Choices choices) {
        InMemoryBridge bridge = new InMemoryBridge();
        FakeServer server = bridge.mount(server(bridge, choices));
        InMemoryBridge.Session session = choices.nextInt(2) == 0 ? bridge.openSession() : null;
        List<InMemoryBridge.Reply> replies = new ArrayList<>();
        for (int left = 1 + choices.nextInt(3); left > 0; left--) {
            String method =
                    choices.nextInt(2) == 0 ? "tools/call" : choices.pick(List.copyOf(REQUESTS.propertyNames()));
            String params = damaged(REQUESTS, method, choices).toString();
            replies.add(
                    session == null
                            ? bridge.stateless(method, params, "{'elicitation':{},'sampling':{}}")
                            : session.request(method, params));
        }
        for (InMemoryBridge.Reply reply : replies) {
            List.copyOf(reply.messages()).stream()
                    .filter(message -> session != null && message.has("id"))
                    .forEach(question -> session.answer(
                            question,
                            DAMAGE.apply(json("{'action':'accept','content':{'a':'x'}}"), 2, choices)
                                    .toString()));
        }
        for (int minutes = 0; minutes < 30 && !replies.stream().allMatch(InMemoryBridge.Reply::hasEnded); minutes++) {
            bridge.loop.advance(Duration.ofMinutes(1));
        }
        assertThat(replies).as("after %s", server.received("tools/call")).allMatch(InMemoryBridge.Reply::hasEnded);
    }

    private static FakeServer server(InMemoryBridge bridge, Choices choices) {
        boolean stateless = choices.nextInt(2) == 0;
        FakeServer server =
                stateless ? FakeServer.stateless(bridge.loop, "{}") : FakeServer.handshakeEra(bridge.loop, "{}");
        for (String method : ANSWERS.propertyNames()) {
            if (!method.equals(stateless ? "initialize" : "server/discover")) {
                server.on(method, received -> answer(method, received, choices));
            }
        }
        return server;
    }

    private static void answer(String method, FakeServer.Received received, Choices choices) {
        if (method.equals("tools/call") && choices.nextInt(2) == 0) {
            String pushed = choices.pick(List.copyOf(PUSHED.propertyNames()));
            ObjectNode params = damaged(PUSHED, pushed, choices);
            received.connection()
                    .push(
                            pushed.startsWith("notifications/")
                                    ? new RpcMessage.Notification(pushed, params)
                                    : new RpcMessage.Request(RequestId.of(77), pushed, params));
        }
        if (choices.nextInt(16) == 1) {
            received.refuse(
                    choices.pick(List.of(
                            RpcError.MISSING_CAPABILITY,
                            RpcError.UNSUPPORTED_VERSION,
                            RpcError.HEADER_MISMATCH,
                            -32042,
                            0)),
                    DAMAGE.apply(
                                    json(
                                            "{'elicitations':[{'mode':'url','url':'https://a.test'}],'supported':['2025-11-25'],'requiredCapabilities':{}}"),
                                    2,
                                    choices)
                            .toString());
        } else {
            received.answer(damaged(ANSWERS, method, choices).toString());
        }
    }

    private static ObjectNode damaged(ObjectNode messages, String method, Choices choices) {
        return DAMAGE.apply((ObjectNode) messages.get(method), choices.nextInt(2) * 3, choices);
    }
}

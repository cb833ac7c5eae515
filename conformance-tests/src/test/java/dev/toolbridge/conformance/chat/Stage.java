package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A bridge between a stand-in for each type of provider, a stdio MCP server and two HTTP functions. Each provider has a
 * model of its own name, one with "-prompt" and one with "-fallback", which falls back on every other type.
 */
final class Stage implements AutoCloseable {
    static final List<String> TYPES = List.of("openai", "responses", "anthropic", "gemini");
    static final String CHAT = "/v1/chat/completions";
    static final ObjectNode ASK_USER = json("""
            {'type':'function','function':{'name':'ask_user','parameters':{'type':'object','properties':{'question':{'type':'string'}}}}}""");

    /** Gives the tests of one class the same stage. Classes run concurrently, so each has its own. */
    static final class Shared implements ParameterResolver {
        @Override
        public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
            return parameter.getParameter().getType() == Stage.class;
        }

        @Override
        public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
            return Stream.iterate(context, inner -> inner.getParent().orElseThrow())
                    .filter(outer -> outer.getParent().orElseThrow() == context.getRoot())
                    .findFirst()
                    .orElseThrow()
                    .getStore(ExtensionContext.Namespace.GLOBAL)
                    .getOrComputeIfAbsent(Stage.class, type -> new Stage(config -> {}), Stage.class);
        }
    }

    final Path configFile;
    final TestBridge bridge;
    private final Map<String, StandIn> providers = new HashMap<>();
    private final List<String> tides = new CopyOnWriteArrayList<>();
    private final StubServer functions = new StubServer()
            .on("/die", request -> request.reply(200, "text/plain", "four".getBytes(UTF_8)))
            .on("/tide", request -> {
                String bay = request.json().path("bay").asString();
                tides.add(bay);
                request.reply(200, "text/plain", ("high in " + bay).getBytes(UTF_8));
            });

    Stage(Consumer<ObjectNode> adjust) {
        ObjectNode config = json("""
                {'mcpServers':{'mcp':$},'sessions':{'keepAlive':'200ms'},'chat':{'maxRounds':5,'retries':1,'maxRetryDelay':'2s'},
                 'functions':[
                  {'type':'function','http':{'url':$},'function':{'name':'roll_die','description':'Rolls a die.'}},
                  {'type':'function','http':{'url':$},'function':{'name':'get_tide','description':'Tells the tide in a bay.','parameters':
                    {'type':'object','required':['bay'],'properties':{'bay':{'type':'string'},'hours<':{'type':'array'}}}}}],
                 'models':{
                  'openai-strict':{'provider':'openai','tools':'strict'},'responses-strict':{'provider':'responses','tools':'strict'},
                  'anthropic-to-prompt':{'provider':'anthropic','fallback':['anthropic-prompt']},
                  'reasoner':{'provider':'openai'},'narrow':{'provider':'openai','maxTools':4},
                  'small':{'provider':'gemini','tier':'simple','price':{'input':0.1,'output':0.4}},
                  'medium':{'provider':'openai','tier':'standard','price':{'input':1,'output':4}},
                  'dear':{'provider':'responses','tier':'complex','price':{'input':9,'output':40}},
                  'large':{'provider':'anthropic','tier':'complex','price':{'input':5,'cachedInput':0.5,'output':25}}}}""", ScriptedServer.config(), functions.url("/die"), functions.url("/tide"));
        for (String type : TYPES) {
            providers.put(type, StandIn.of(type));
            config.withObjectProperty("providers")
                    .set(
                            type,
                            json(
                                    "{'type':$,'baseUrl':$,'apiKey':$}",
                                    type,
                                    provider(type).url("/v1/"),
                                    StandIn.KEY));
            config.withObjectProperty("models")
                    .set(type, json("{'provider':$,'price':{'input':1000,'output':2000}}", type))
                    .set(type + "-prompt", json("{'provider':$,'tools':'prompt'}", type))
                    .set(type + "-fallback", json("{'provider':$,'fallback':$}", type, others(type)));
        }
        adjust.accept(config);
        configFile = Checkout.configFile(config);
        bridge = TestBridge.launch(Map.of(), "serve", "--port", "0", "--config", configFile.toString())
                .awaitReady();
    }

    static List<String> others(String type) {
        return TYPES.stream().filter(other -> !other.equals(type)).toList();
    }

    /** The provider of a model whose name starts with its type. */
    StandIn provider(String model) {
        return providers.get(model.replace("reasoner", "openai").split("-", -1)[0]);
    }

    /** Scripts the provider of {@code model}, and forgets the tides so far. */
    StandIn script(String model, StandIn.Step... steps) {
        tides.clear();
        return provider(model).script(steps);
    }

    /** The bays that {@code get_tide} has run for. */
    List<String> tides() {
        return List.copyOf(tides);
    }

    static ObjectNode request(String model, boolean stream) {
        ObjectNode request = json(
                "{'model':$,'messages':[{'role':'system','content':'Be brief.'},{'role':'user','content':'Go.'}]}",
                model);
        return stream ? request.put("stream", true).set("stream_options", json("{'include_usage':true}")) : request;
    }

    /** Expects a success. */
    Heard chat(JsonNode request, String... headers) {
        return Heard.of(bridge.post(CHAT, request, headers));
    }

    @Override
    public void close() {
        try (functions;
                bridge) {
            providers.values().forEach(StandIn::close);
        }
    }
}

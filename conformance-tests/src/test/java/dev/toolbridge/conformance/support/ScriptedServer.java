package dev.toolbridge.conformance.support;

import static dev.toolbridge.conformance.support.Jsons.json;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A handshake-era MCP server for the tests, with a tool for each way in which servers behave and misbehave. {@link
 * ScriptedStdio} serves it over stdio, and {@link ScriptedHttp} over HTTP.
 */
public final class ScriptedServer {
    private static final List<String> TOOLS = List.of(
            "echo",
            "hold",
            "release",
            "state",
            "progress",
            "result",
            "refuse",
            "grow",
            "ask",
            "log",
            "touch",
            "big",
            "env",
            "crash",
            "noisy",
            "garble");
    private static final int PAGE_SIZE = 6;

    private final String label;
    private final List<JsonNode> tools = new ArrayList<>();
    private final Map<JsonNode, Runnable> held = new LinkedHashMap<>();
    private final Map<String, Consumer<JsonNode>> asked = new HashMap<>();
    private final Set<String> subscriptions = new TreeSet<>();
    private final List<String> cancelled = new ArrayList<>();
    private final Consumer<JsonNode> unsolicited;
    /** Null over HTTP. */
    private final ScriptedStdio.Child child;

    private JsonNode hello;

    /** {@code label} tells this server's resources and prompts from another's. */
    public ScriptedServer(String label, Consumer<JsonNode> unsolicited) {
        this(label, unsolicited, null);
    }

    ScriptedServer(String label, Consumer<JsonNode> unsolicited, ScriptedStdio.Child child) {
        this.child = child;
        this.label = label;
        this.unsolicited = unsolicited;
        TOOLS.forEach(name -> tools.add(json("{'name':$,'inputSchema':{'type':'object'}}", name)));
    }

    /**
     * The config entry that starts one over stdio. Its quirks may be {@code banner}, {@code mute}, {@code ignores-probe} and {@code dies-of-probe}.
     */
    public static ObjectNode config(String... quirks) {
        return Checkout.stdioServer(command(quirks));
    }

    public static List<String> command(String... quirks) {
        return ScriptedStdio.relayed(quirks);
    }

    /** Starts one in a JVM of its own, which the tool {@code noisy} needs, and the further quirk {@code stubborn}. */
    public static List<String> jvmCommand(String... quirks) {
        return Checkout.testMain(ScriptedStdio.class, quirks);
    }

    /** {@code out} takes what the server says about this message, its answer last. */
    public synchronized void receive(String line, Consumer<JsonNode> out) {
        JsonNode message = Jsons.parse(line);
        JsonNode id = message.get("id");
        JsonNode params = message.path("params");
        Consumer<JsonNode> answer =
                result -> out.accept(json("{'jsonrpc':'2.0','id':$}", id).set("result", result));
        Consumer<JsonNode> refuse = error -> out.accept(json("{'jsonrpc':'2.0','id':$,'error':$}", id, error));
        String uri = params.path("uri").asString("");
        switch (message.path("method").asString("")) {
            case "" -> asked.remove(id.asString()).accept(message);
            case "initialize" -> {
                hello = params;
                answer.accept(json("""
                        {'protocolVersion':$,'serverInfo':{'name':'scripted','version':'1'},'instructions':$,
                         'capabilities':{'tools':{'listChanged':true},'logging':{},'prompts':{},'completions':{},'resources':{'subscribe':true}}}""", params.get("protocolVersion"), "Ask " + label + " first."));
            }
            case "notifications/cancelled" -> {
                if (held.remove(params.get("requestId")) != null) {
                    cancelled.add(params.path("reason").asString(""));
                }
            }
            case "tools/list" -> answer.accept(page(params.path("cursor").asInt(0)));
            case "tools/call" -> {
                if (params.path("name").asString().equals("refuse")) {
                    refuse.accept(params.get("arguments"));
                } else {
                    call(id, line, params, out, answer);
                }
            }
            case "prompts/list" -> answer.accept(json("{'prompts':[{'name':'greet','arguments':[{'name':'who'}]}]}"));
            case "prompts/get" ->
                answer.accept(json(
                        "{'messages':[{'role':'user','content':{'type':'text','text':$}},{'role':'user','content':{'type':'audio','mimeType':'audio/wav','data':'AAAA'}}]}",
                        label + " greets " + params.at("/arguments/who").asString("")));
            case "completion/complete" ->
                answer.accept(json(
                        "{'completion':{'values':[$,$]}}",
                        label,
                        params.get("ref").toString()));
            case "resources/list" ->
                answer.accept(json(
                        "{'resources':[{'uri':'note://common','name':'common'},{'uri':$,'name':'own'}]}",
                        "note://" + label));
            case "resources/templates/list" ->
                answer.accept(json("{'resourceTemplates':[{'uriTemplate':$,'name':'item'}]}", label + "://item/{id}"));
            case "resources/read" -> {
                if (uri.contains(label) || uri.equals("note://common")) {
                    answer.accept(json("{'contents':[{'uri':$,'text':$}]}", uri, "from " + label));
                } else {
                    refuse.accept(json("{'code':-32002,'message':'No such resource'}"));
                }
            }
            case "resources/subscribe" -> answer.accept(json("{'added':$}", subscriptions.add(uri)));
            case "resources/unsubscribe" -> answer.accept(json("{'removed':$}", subscriptions.remove(uri)));
            case "logging/setLevel" -> answer.accept(json("{}"));
            default -> {
                if (id != null) {
                    refuse.accept(json("{'code':-32601,'message':'Method not found'}"));
                }
            }
        }
    }

    private JsonNode page(int from) {
        ObjectNode page = json("{'tools':$}", tools.subList(from, Math.min(from + PAGE_SIZE, tools.size())));
        return from + PAGE_SIZE < tools.size() ? page.put("nextCursor", String.valueOf(from + PAGE_SIZE)) : page;
    }

    private void call(JsonNode id, String line, JsonNode params, Consumer<JsonNode> out, Consumer<JsonNode> answer) {
        JsonNode arguments = params.path("arguments");
        Consumer<Object> say = text -> answer.accept(textResult(text.toString()));
        switch (params.path("name").asString()) {
            case "hold" ->
                held.put(
                        id,
                        arguments.has("asksAtEnd")
                                ? () -> ask(id, arguments.get("asksAtEnd"), out, say)
                                : () -> say.accept(
                                        "released " + arguments.path("tag").asString("")));
            case "release" -> {
                held.values().forEach(Runnable::run);
                held.clear();
                say.accept("done");
            }
            case "state" ->
                say.accept(json(
                        "{'held':$,'cancelled':$,'subscriptions':$,'pid':$,'hello':$}",
                        held.size(),
                        cancelled,
                        subscriptions,
                        child == null ? 0 : child.pid(),
                        hello));
            case "progress" -> {
                for (int step = 1; step <= arguments.path("steps").asInt(2); step++) {
                    out.accept(notification(
                            "progress",
                            json(
                                    "{'progressToken':$,'progress':$,'total':2}",
                                    params.at("/_meta/progressToken"),
                                    step)));
                }
                held.put(id, () -> say.accept("finished"));
            }
            case "result" -> answer.accept(arguments);
            case "grow" -> {
                tools.add(arguments);
                unsolicited.accept(notification("tools/list_changed", json("{}")));
                say.accept("grown");
            }
            case "ask" -> ask(id, arguments, out, say);
            case "log" -> {
                if (arguments.has("afterAnswer")) {
                    say.accept("logging");
                }
                Stream.of("debug", "error")
                        .forEach(level ->
                                out.accept(notification("message", json("{'level':$,'data':$}", level, arguments))));
                if (!arguments.has("afterAnswer")) {
                    say.accept("logged");
                }
            }
            case "touch" -> {
                subscriptions.forEach(
                        uri -> unsolicited.accept(notification("resources/updated", json("{'uri':$}", uri))));
                say.accept("touched");
            }
            case "big" -> say.accept("x".repeat(arguments.path("size").intValue()));
            case "env" -> say.accept(json("$", child.variables()));
            case "crash" -> child.crash().run();
            case "noisy" -> {
                System.err.print("e".repeat(300_000));
                child.out().println("warming cache...");
                say.accept("done");
            }
            case "garble" -> child.out().println("{\"jsonrpc\":\"2.0\",\"id\":" + id + ",\"result\":{\"value\":NaN}}");
            // The request's own text, so that a test sees every digit as it arrived.
            default -> say.accept(line);
        }
    }

    private void ask(JsonNode id, JsonNode question, Consumer<JsonNode> out, Consumer<Object> say) {
        asked.put("q" + id, reply -> say.accept(reply.has("result") ? reply.get("result") : reply.get("error")));
        out.accept(json(
                "{'jsonrpc':'2.0','id':$,'method':$,'params':$}",
                "q" + id,
                question.get("method"),
                question.get("params")));
    }

    /** Built in place, since the text may be tens of megabytes long. */
    private static JsonNode textResult(String text) {
        ObjectNode result = json("{}");
        result.putArray("content").addObject().put("type", "text").put("text", text);
        return result;
    }

    private static JsonNode notification(String method, JsonNode params) {
        return json("{'jsonrpc':'2.0','method':$,'params':$}", "notifications/" + method, params);
    }
}

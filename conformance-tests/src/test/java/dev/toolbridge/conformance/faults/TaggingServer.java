package dev.toolbridge.conformance.faults;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A stdio MCP server whose tools answer with their call's tag. All but {@code read} first append the tag to a ledger, the
 * file named by the argument, which outlives the process. A call's {@code fault} makes it misbehave.
 */
public final class TaggingServer {
    private static final JsonNode TOOLS = json("""
            {'tools':[{'name':'write','inputSchema':{'type':'object','required':['tag']}},
                      {'name':'guarded','inputSchema':{'type':'object','required':['tag']}},
                      {'name':'read','inputSchema':{'type':'object','required':['tag']},'annotations':{'readOnlyHint':true}}]}""");

    private final PrintStream out = new PrintStream(new FileOutputStream(FileDescriptor.out), false, UTF_8);
    private final List<String> meeting = new ArrayList<>();
    private final OutputStream ledger;

    private TaggingServer(OutputStream ledger) {
        this.ledger = ledger;
    }

    static ObjectNode config(Path ledger) {
        return Checkout.stdioServer(Checkout.testMain(TaggingServer.class, ledger.toString()));
    }

    public static void main(String[] arguments) throws IOException {
        TaggingServer server = new TaggingServer(new FileOutputStream(arguments[0], true));
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            server.receive(Jsons.parse(line));
        }
    }

    private void receive(JsonNode message) throws IOException {
        JsonNode id = message.get("id");
        switch (id == null ? "" : message.path("method").asString()) {
            case "" -> {}
            case "initialize" ->
                out.println(
                        result(
                                id,
                                json(
                                        "{'protocolVersion':'2025-11-25','capabilities':{'tools':{}},'serverInfo':{'name':'tags','version':'1'}}")));
            case "tools/list" -> out.println(result(id, TOOLS));
            case "tools/call" -> call(id, message.at("/params/name").asString(), message.at("/params/arguments"));
            default ->
                out.println(json("{'jsonrpc':'2.0','id':$,'error':{'code':-32601,'message':'No such method'}}", id));
        }
    }

    private void call(JsonNode id, String tool, JsonNode arguments) throws IOException {
        String tag = arguments.get("tag").asString();
        if (!tool.equals("read")) {
            ledger.write((tag + "\n").getBytes(UTF_8));
        }
        String answer = result(id, json("{'content':[{'type':'text','text':$}]}", "done " + tag));
        switch (arguments.path("fault").asString("")) {
            case "stall" -> {}
            case "cut" -> out.println(answer.substring(0, answer.length() - 9));
            case "twice" -> out.println(answer + "\n" + answer);
            case "meet" -> {
                meeting.add(answer);
                if (meeting.size() == arguments.get("size").intValue()) {
                    meeting.forEach(out::println);
                    meeting.clear();
                }
            }
            default -> out.println(answer);
        }
    }

    private static String result(JsonNode id, JsonNode result) {
        return "{\"jsonrpc\":\"2.0\",\"id\":" + id + ",\"result\":" + result + "}";
    }
}

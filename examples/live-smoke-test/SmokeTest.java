import dev.toolbridge.Toolbridge;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Checks a live provider through a bridge. The model has to report random numbers that only tools can tell it. */
public final class SmokeTest {
    private static final Path CONFIG = Path.of("examples/live-smoke-test/toolbridge.yaml");
    private static final int MAX_CLIENT_TURNS = 3;
    private static final String DOOR_SCHEMA = """
            {"type": "object", "properties": {"door": {"type": "string"}}, "required": ["door"]}""";
    private static final String CLIENT_TOOLS = """
            [{"type": "function", "function": {"name": "get_safe_code", "description": "Tells the code of the safe.",
              "parameters": {"type": "object", "properties": {}}}}]""";
    private static final JsonMapper JSON = JsonMapper.shared();
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private final String doorCode = randomCode();
    private final String safeCode = randomCode();

    public static void main(String[] arguments) throws InterruptedException {
        System.setProperty("logback.configurationFile", "examples/logback.xml");
        try {
            System.exit(new SmokeTest().run() ? 0 : 1);
        } catch (IllegalArgumentException badConfig) {
            System.err.println(badConfig.getMessage());
            System.exit(2);
        }
    }

    private static String randomCode() {
        return String.valueOf(ThreadLocalRandom.current().nextInt(100_000, 1_000_000));
    }

    private boolean run() throws InterruptedException {
        boolean passed = true;
        try (Toolbridge bridge = Toolbridge.builder()
                .config(CONFIG)
                .function("get_door_code", "Tells the code of a door.", DOOR_SCHEMA, call -> doorCode)
                .port(0)
                .start()) {
            for (boolean clientTool : List.of(false, true)) {
                for (boolean stream : List.of(false, true)) {
                    String name =
                            (clientTool ? "bridge and client tools" : "bridge tool") + (stream ? ", streamed" : "");
                    try {
                        check(bridge.uri().resolve("/v1/chat/completions"), clientTool, stream);
                        System.out.println("ok      " + name);
                    } catch (IOException e) {
                        System.out.println("FAILED  " + name + ": " + e.getMessage());
                        passed = false;
                    }
                }
            }
        }
        return passed;
    }

    private void check(URI url, boolean clientTool, boolean stream) throws IOException, InterruptedException {
        ObjectNode request = JSON.createObjectNode().put("model", "live").put("stream", stream);
        ArrayNode messages = request.putArray("messages");
        String wanted =
                clientTool ? "the code of the front door and the code of the safe" : "the code of the front door";
        messages.addObject()
                .put("role", "user")
                .put("content", "Use your tools to find " + wanted + ". Answer in digits.");
        if (clientTool) {
            request.set("tools", JSON.readTree(CLIENT_TOOLS));
        }
        JsonNode reply = send(url, request);
        for (int turn = 0; turn < MAX_CLIENT_TURNS && reply.has("tool_calls"); turn++) {
            messages.add(reply);
            for (JsonNode call : reply.get("tool_calls")) {
                messages.addObject()
                        .put("role", "tool")
                        .put("content", safeCode)
                        .set("tool_call_id", call.get("id"));
            }
            reply = send(url, request);
        }
        String answer = reply.path("content").asString("");
        if (!answer.contains(doorCode) || (clientTool && !answer.contains(safeCode))) {
            throw new IOException("The answer lacks what the tools said: " + reply);
        }
    }

    /** The assistant's message, put together from its chunks if it was streamed. */
    private static JsonNode send(URI url, JsonNode request) throws IOException, InterruptedException {
        HttpResponse<String> response = HTTP.send(
                HttpRequest.newBuilder(url)
                        .header("Content-Type", "application/json")
                        .POST(HttpRequest.BodyPublishers.ofString(request.toString()))
                        .build(),
                HttpResponse.BodyHandlers.ofString());
        if (response.statusCode() != 200) {
            throw new IOException("HTTP " + response.statusCode() + ": " + response.body());
        }
        if (!request.get("stream").booleanValue()) {
            return JSON.readTree(response.body()).at("/choices/0/message");
        }
        ObjectNode message = JSON.createObjectNode().put("role", "assistant");
        StringBuilder text = new StringBuilder();
        for (String event : response.body()
                .lines()
                .filter(line -> line.startsWith("data: {"))
                .toList()) {
            JsonNode chunk = JSON.readTree(event.substring("data: ".length()));
            if (chunk.has("error")) {
                throw new IOException("The stream ended in an error: " + chunk.get("error"));
            }
            text.append(chunk.at("/choices/0/delta/content").asString(""));
            // Beside tools of its own, the bridge streams each call whole.
            chunk.at("/choices/0/delta/tool_calls")
                    .forEach(call -> message.withArrayProperty("tool_calls").add(call));
        }
        return message.put("content", text.toString());
    }
}

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A terminal chat over OpenAI's Chat Completions. It knows nothing of tools: the bridge offers and runs them. */
public final class Assistant {
    private static final String INSTRUCTIONS = """
            You are the assistant of an outdoor shop. Look orders up rather than guessing. Answer questions about \
            policies from the help articles alone. Start a return only when the customer asks for one. Be brief.""";
    private static final JsonMapper JSON = JsonMapper.shared();
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private record Message(String role, String content) {}

    public static void main(String[] arguments) throws IOException, InterruptedException {
        String baseUrl = arguments.length > 0 ? arguments[0] : "http://127.0.0.1:8750/v1";
        List<Message> history = new ArrayList<>(List.of(new Message("system", INSTRUCTIONS)));
        BufferedReader keyboard = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String question = prompt(keyboard); question != null; question = prompt(keyboard)) {
            if (question.isBlank()) {
                continue;
            }
            history.add(new Message("user", question));
            try {
                history.add(new Message("assistant", answer(baseUrl, history)));
            } catch (IOException e) {
                history.remove(history.size() - 1);
                System.err.println(e instanceof ConnectException ? "No bridge is serving " + baseUrl : e.getMessage());
            }
        }
    }

    private static String prompt(BufferedReader keyboard) throws IOException {
        System.out.print("> ");
        return keyboard.readLine();
    }

    /** Prints the answer as it arrives, and returns the whole of it. */
    private static String answer(String baseUrl, List<Message> history) throws IOException, InterruptedException {
        String body = JSON.writeValueAsString(Map.of("model", "assistant", "messages", history, "stream", true));
        HttpRequest request = HttpRequest.newBuilder(URI.create(baseUrl + "/chat/completions"))
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(body))
                .build();
        HttpResponse<Stream<String>> response = HTTP.send(request, HttpResponse.BodyHandlers.ofLines());
        try (Stream<String> lines = response.body()) {
            if (response.statusCode() != 200) {
                throw new IOException("HTTP " + response.statusCode() + ": " + lines.collect(Collectors.joining()));
            }
            StringBuilder answer = new StringBuilder();
            Iterator<String> events =
                    lines.filter(line -> line.startsWith("data: {")).iterator();
            while (events.hasNext()) {
                answer.append(show(JSON.readTree(events.next().substring("data: ".length()))));
            }
            return answer.toString();
        }
    }

    private static String show(JsonNode chunk) throws IOException {
        if (chunk.has("error")) {
            throw new IOException(chunk.at("/error/message").asString());
        }
        String text = chunk.at("/choices/0/delta/content").asString("");
        System.out.print(text);
        if (chunk.has("toolbridge")) {
            System.out.println("\n[tool calls: " + chunk.at("/toolbridge/calls") + "]");
        }
        return text;
    }
}

import com.sun.net.httpserver.HttpServer;
import dev.langchain4j.model.embedding.onnx.allminilml6v2q.AllMiniLmL6V2QuantizedEmbeddingModel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * all-MiniLM-L6-v2 behind OpenAI's embeddings route, on loopback. It prints its port and serves until its input ends.
 * It is run as a source file, since only the profile "embeddings" has the model.
 */
public final class MiniLmServer {
    public static void main(String[] arguments) throws IOException {
        // Otherwise the tokenizer's library asks a cloud's metadata service where it runs, and reports that.
        System.setProperty("ai.djl.offline", "true");
        System.setProperty("sun.net.httpserver.nodelay", "true");
        var model = new AllMiniLmL6V2QuantizedEmbeddingModel(Runnable::run);
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/v1/embeddings", exchange -> {
            JsonNode texts =
                    JsonMapper.shared().readTree(exchange.getRequestBody()).get("input");
            var data = IntStream.range(0, texts.size())
                    .mapToObj(i -> Map.of(
                            "index",
                            i,
                            "embedding",
                            model.embed(texts.get(i).asString()).content().vector()))
                    .toList();
            byte[] answer = JsonMapper.shared().writeValueAsBytes(Map.of("data", data));
            exchange.sendResponseHeaders(200, answer.length);
            exchange.getResponseBody().write(answer);
            exchange.close();
        });
        server.start();
        System.out.println("port " + server.getAddress().getPort());
        System.in.readAllBytes();
        System.exit(0);
    }
}

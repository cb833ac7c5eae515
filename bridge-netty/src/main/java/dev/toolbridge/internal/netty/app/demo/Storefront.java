package dev.toolbridge.internal.netty.app.demo;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.toolbridge.internal.core.json.Json;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;

/** The shop's products and help articles, as an ordinary HTTP API that knows nothing of MCP. */
final class Storefront {
    private static final Pattern WORD = Pattern.compile("[\\p{L}\\p{N}]{3,}");
    private static final Set<String> FILLER =
            Set.of("the", "and", "for", "how", "can", "what", "you", "your", "with", "does");
    private static final int MAX_HITS = 3;

    private final JsonNode data;

    Storefront(JsonNode data) {
        this.data = data;
    }

    void addTo(HttpServer server) {
        server.createContext("/products", exchange -> search(exchange, "products"));
        server.createContext("/products/", this::product);
        server.createContext("/help", exchange -> search(exchange, "articles"));
    }

    private void product(HttpExchange exchange) throws IOException {
        String sku = exchange.getRequestURI().getPath().substring("/products/".length());
        Optional<JsonNode> product = data.path("products")
                .valueStream()
                .filter(each -> sku.equals(Json.string(each, "sku")))
                .findFirst();
        Backend.reply(
                exchange,
                product.isPresent() ? 200 : 404,
                product.orElse(Json.object().put("error", "There is no product " + sku)));
    }

    private void search(HttpExchange exchange, String collection) throws IOException {
        List<String> query =
                new QueryStringDecoder(exchange.getRequestURI()).parameters().getOrDefault("query", List.of());
        Set<String> wanted = stems(String.join(" ", query));
        ToLongFunction<JsonNode> score =
                entry -> stems(entry.valueStream().map(JsonNode::asString).collect(Collectors.joining(" "))).stream()
                        .filter(wanted::contains)
                        .count();
        List<JsonNode> hits = data.path(collection)
                .valueStream()
                .filter(entry -> score.applyAsLong(entry) > 0)
                .sorted(Comparator.comparingLong(score).reversed())
                .limit(MAX_HITS)
                .toList();
        Backend.reply(exchange, 200, Json.object().set(collection, Json.array().addAll(hits)));
    }

    private static Set<String> stems(String text) {
        return WORD.matcher(text.toLowerCase(Locale.ROOT))
                .results()
                .map(MatchResult::group)
                .filter(word -> !FILLER.contains(word))
                .map(word -> word.replaceFirst("(?<=...)(ing|ed|s)$", ""))
                .collect(Collectors.toSet());
    }
}

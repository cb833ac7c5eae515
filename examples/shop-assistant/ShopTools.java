import dev.toolbridge.Toolbridge;
import dev.toolbridge.function.FunctionCall;
import dev.toolbridge.function.ToolException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The shop's MCP server, on stdio: one customer's orders, kept in memory, and the articles in {@code help/}. */
public final class ShopTools {
    public record Order(String id, String item, String status, String note) {}

    private final Map<String, Order> orders = new TreeMap<>();

    private ShopTools(Order... initial) {
        Stream.of(initial).forEach(order -> orders.put(order.id(), order));
    }

    public static void main(String[] arguments) {
        ShopTools shop = new ShopTools(
                new Order("A-1001", "Rain jacket", "delivered", "Delivered 6 days ago"),
                new Order("A-1002", "Head torch", "shipped", "Tracking number TRK-88213, due tomorrow"));
        Toolbridge.builder()
                .function("list_orders", "Lists the customer's orders.", """
                        {"type": "object", "properties": {}}""", call -> shop.list())
                .function("get_order", "Looks up the status of one order.", """
                        {"type": "object", "required": ["id"], "properties": {
                          "id": {"type": "string", "description": "Such as A-1001"}}}""", call -> shop.find(text(call, "id")))
                .function(
                        "start_return",
                        "Starts the return of a delivered order.",
                        """
                        {"type": "object", "required": ["id", "reason"], "properties": {
                          "id": {"type": "string"}, "reason": {"type": "string"}}}""",
                        call -> shop.startReturn(text(call, "id"), text(call, "reason")))
                .function(
                        "search_help",
                        "Finds help articles on delivery, returns and warranty.",
                        """
                        {"type": "object", "required": ["query"], "properties": {
                          "query": {"type": "string", "description": "Keywords"}}}""",
                        call -> searchHelp(text(call, "query")))
                .serveStdio();
    }

    private static String text(FunctionCall call, String argument) {
        return call.arguments().path(argument).asString();
    }

    private synchronized List<Order> list() {
        return List.copyOf(orders.values());
    }

    private synchronized Order find(String id) {
        Order order = orders.get(id.strip().toUpperCase(Locale.ROOT));
        if (order == null) {
            // The model reads this, and can mend its call or tell the customer.
            throw new ToolException("There is no order " + id + "; the customer's orders are " + orders.keySet());
        }
        return order;
    }

    private synchronized Order startReturn(String id, String reason) {
        Order order = find(id);
        if (!order.status().equals("delivered")) {
            throw new ToolException("Order " + id + " is " + order.status() + "; only a delivered one can be returned");
        }
        Order returning = new Order(order.id(), order.item(), "being returned", "Label emailed. Reason: " + reason);
        orders.put(order.id(), returning);
        return returning;
    }

    /** The two articles that hold the most words of the query. */
    private static String searchHelp(String query) throws IOException {
        List<String> articles = new ArrayList<>();
        try (Stream<Path> files = Files.list(Path.of("help"))) {
            for (Path file : files.filter(each -> each.toString().endsWith(".md"))
                    .sorted()
                    .toList()) {
                articles.add(Files.readString(file));
            }
        }
        List<String> best = articles.stream()
                .filter(article -> sharedWords(query, article) > 0)
                .sorted(Comparator.comparingLong(article -> -sharedWords(query, article)))
                .limit(2)
                .toList();
        return best.isEmpty() ? "No article matches. Try other words." : String.join("\n", best);
    }

    private static long sharedWords(String query, String article) {
        return Stream.of(query.toLowerCase(Locale.ROOT).split("[^\\p{L}]+"))
                .filter(word -> word.length() > 3)
                .filter(article.toLowerCase(Locale.ROOT)::contains)
                .count();
    }
}

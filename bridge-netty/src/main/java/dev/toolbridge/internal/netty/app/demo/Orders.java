package dev.toolbridge.internal.netty.app.demo;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.Toolbridge;
import dev.toolbridge.function.FunctionCall;
import dev.toolbridge.function.ToolException;
import dev.toolbridge.internal.core.json.Json;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** The shop's orders, stock and returns. They last as long as the process. */
public final class Orders {
    private static final int FIRST_ORDER = 1001;

    private record Order(
            String id,
            String customer,
            String sku,
            int quantity,
            BigDecimal total,
            String status,
            @Nullable String returnReason) {}

    private final Map<String, Order> orders = new LinkedHashMap<>();
    private final Map<String, Integer> stock = new TreeMap<>();
    private final Map<String, BigDecimal> prices = new HashMap<>();

    private Orders(JsonNode data) {
        data.path("products")
                .forEach(product -> prices.put(
                        product.path("sku").asString(), product.path("price").decimalValue()));
        data.path("stock").forEachEntry((sku, count) -> stock.put(sku, count.intValue()));
        data.path("orders").forEach(order -> record(order, order.path("status").asString()));
    }

    /** An MCP server with the shop's tools, written with the embedding API. */
    public static Toolbridge.Builder server() {
        Orders shop = new Orders(Shop.data());
        return Toolbridge.builder()
                .function("get_order", "Looks up one order.", """
                        {"type": "object", "properties": {"id": {"type": "string", "description": "Such as A-1001"}}, "required": ["id"]}""", call -> shop.get(text(call, "id")))
                .function(
                        "list_orders",
                        "Lists a customer's orders.",
                        """
                        {"type": "object", "properties": {"customer": {"type": "string", "description": "An email address"}}, "required": ["customer"]}""",
                        call -> Map.of("orders", shop.list(text(call, "customer"))))
                .function(
                        "check_stock",
                        "Tells how many of a product are in stock.",
                        """
                        {"type": "object", "properties": {"sku": {"type": "string"}}, "required": ["sku"]}""",
                        call -> Json.object()
                                .put("sku", text(call, "sku"))
                                .put("inStock", shop.inStock(text(call, "sku"))))
                .function(
                        "place_order",
                        "Orders a product, taking it out of stock.",
                        """
                        {"type": "object", "required": ["customer", "sku", "quantity"], "properties": {
                          "customer": {"type": "string", "description": "An email address"},
                          "sku": {"type": "string"},
                          "quantity": {"type": "integer", "minimum": 1, "maximum": 100}}}""",
                        call -> shop.place(call.arguments()))
                .function(
                        "return_order",
                        "Returns a delivered order, putting its goods back in stock.",
                        """
                        {"type": "object", "properties": {"id": {"type": "string"}, "reason": {"type": "string"}}, "required": ["id", "reason"]}""",
                        call -> shop.takeBack(text(call, "id"), text(call, "reason")));
    }

    private static String text(FunctionCall call, String argument) {
        return call.arguments().path(argument).asString();
    }

    private synchronized Order get(String id) {
        Order order = orders.get(id);
        if (order == null) {
            throw new ToolException("There is no order " + id);
        }
        return order;
    }

    private synchronized List<Order> list(String customer) {
        return orders.values().stream()
                .filter(order -> order.customer().equalsIgnoreCase(customer))
                .toList();
    }

    private synchronized int inStock(String sku) {
        Integer count = stock.get(sku);
        if (count == null) {
            throw new ToolException("There is no product " + sku + "; the SKUs are " + stock.keySet());
        }
        return count;
    }

    private synchronized Order place(JsonNode request) {
        String sku = request.path("sku").asString();
        int left = inStock(sku) - request.path("quantity").intValue();
        if (left < 0) {
            throw new ToolException("Only " + inStock(sku) + " of " + sku + " are in stock");
        }
        stock.put(sku, left);
        return record(request, "placed");
    }

    private Order record(JsonNode request, String status) {
        String sku = request.path("sku").asString();
        int quantity = request.path("quantity").intValue();
        BigDecimal total = requireNonNull(prices.get(sku)).multiply(BigDecimal.valueOf(quantity));
        Order order = new Order(
                "A-" + (FIRST_ORDER + orders.size()),
                request.path("customer").asString(),
                sku,
                quantity,
                total,
                status,
                null);
        orders.put(order.id(), order);
        return order;
    }

    private synchronized Order takeBack(String id, String reason) {
        Order order = get(id);
        if (!order.status().equals("delivered")) {
            throw new ToolException(
                    "Order " + id + " is " + order.status() + "; only a delivered order can be returned");
        }
        stock.merge(order.sku(), order.quantity(), Integer::sum);
        Order returned =
                new Order(id, order.customer(), order.sku(), order.quantity(), order.total(), "returned", reason);
        orders.put(id, returned);
        return returned;
    }
}

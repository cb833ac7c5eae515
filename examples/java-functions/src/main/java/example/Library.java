package example;

import dev.toolbridge.Toolbridge;
import dev.toolbridge.function.FunctionCall;
import dev.toolbridge.function.ToolException;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Serves two Java methods as tools: over MCP, in each provider's dialect, and as REST. */
public final class Library {
    private static final String BY_TITLE = """
            {"type": "object", "properties": {"title": {"type": "string"}}, "required": ["title"]}""";
    private static final Map<String, String> AUTHORS = Map.of("Emma", "Jane Austen", "Dracula", "Bram Stoker");

    /** Calls run concurrently. */
    private final Set<String> lent = ConcurrentHashMap.newKeySet();

    /** A record is returned as JSON text and as structured content. */
    public record Book(String title, String author, boolean available) {}

    private Book find(FunctionCall call) {
        String title = call.arguments().get("title").asString();
        if (!AUTHORS.containsKey(title)) {
            throw new ToolException("There is no such book; the titles are " + AUTHORS.keySet());
        }
        return new Book(title, AUTHORS.get(title), !lent.contains(title));
    }

    private String borrow(FunctionCall call) {
        String title = find(call).title();
        if (!lent.add(title)) {
            throw new ToolException(title + " is already lent");
        }
        return title + " is yours for two weeks";
    }

    public static void main(String[] args) {
        Library library = new Library();
        Toolbridge bridge = Toolbridge.builder()
                .function("find_book", "Looks a book up by its title.", BY_TITLE, library::find)
                .function("borrow_book", "Borrows a book.", BY_TITLE, library::borrow)
                .port(Integer.getInteger("port", 8750))
                .start();
        Runtime.getRuntime().addShutdownHook(new Thread(bridge::close));
        System.out.println("Serving " + bridge.uri());
    }
}

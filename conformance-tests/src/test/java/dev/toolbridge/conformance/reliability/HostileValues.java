package dev.toolbridge.conformance.reliability;

import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;

/** JSON values that are large or deep, as text. */
final class HostileValues {
    /** {@code heapPerByte} is about what the bridge reserves for each byte of it. */
    private record Kind(String name, int heapPerByte, IntFunction<String> ofSize) {}

    record Value(String name, String json) {}

    private static final List<Kind> FLAT = List.of(
            new Kind("text", 5, size -> "\"" + "x".repeat(size) + "\""),
            new Kind("words", 5, size -> "\"" + "a b/%\\n".repeat(size / 7) + "\""),
            new Kind("wide text", 9, size -> "\"" + "x".repeat(size) + "\u20ac\""),
            new Kind("control characters", 3, size -> "\"" + "\\u0001".repeat(size / 6) + "\""),
            new Kind("objects", 64, size -> list("{}", size)),
            new Kind("lists", 37, size -> list("[]", size)),
            new Kind("decimals", 33, size -> list("1.5", size)),
            new Kind("integers", 14, size -> list("1", size)),
            new Kind("strings", 22, size -> list("\"a\"", size)),
            new Kind(
                    "keys",
                    22,
                    size -> IntStream.range(0, size / 11)
                            .mapToObj(i -> "\"k" + i + "\":{}")
                            .collect(Collectors.joining(",", "{", "}"))),
            new Kind("a long key", 5, size -> "{\"" + "k".repeat(Math.min(size, 49_000)) + "\":1}"),
            new Kind("long numbers", 5, size -> list("9".repeat(99_000), Math.min(size, 500_000))));

    private final Random random;
    private final int budget;

    /** Sizes are chosen around what {@code budget} bytes just admit, where a wrong estimate shows. */
    HostileValues(long seed, int budget) {
        this.random = new Random(seed);
        this.budget = budget;
    }

    private static String list(String element, int size) {
        return "[" + (element + ",").repeat(size / (element.length() + 1)) + element + "]";
    }

    private int sizeFor(int heapPerByte) {
        return (int) (budget * (0.25 + 0.75 * random.nextDouble()) / heapPerByte);
    }

    /** Something large to stand where {@code original} stood. */
    Value large(JsonNode original) {
        if (original.isArray() && !original.isEmpty() && random.nextBoolean()) {
            return repeated(original.get(0));
        }
        Kind kind = FLAT.get(random.nextInt(FLAT.size()));
        if (random.nextInt(3) > 0) {
            return new Value(kind.name(), kind.ofSize().apply(sizeFor(kind.heapPerByte())));
        }
        // The outer parse sees one cheap string, whose inside may just fit or be far too much.
        String inside = kind.ofSize().apply(sizeFor(random.nextBoolean() ? 8 : kind.heapPerByte() + 2));
        return new Value(
                kind.name() + " in a string",
                quoted(original.isString() && random.nextBoolean() ? "{\"list\":" + inside + "}" : inside));
    }

    /** Many calls, messages or tools, each with an id and a name of its own. */
    private Value repeated(JsonNode element) {
        String one = element.toString();
        int count = random.nextBoolean() ? 1_000 : sizeFor(20) / one.length();
        return new Value(
                count + " copies",
                IntStream.range(0, count)
                        .mapToObj(i -> one.replace("\"c1\"", "\"c" + i + "\"").replace("\"own\"", "\"own" + i + "\""))
                        .collect(Collectors.joining(",", "[", "]")));
    }

    /** Something just within the limit of depth, or far past it. */
    Value deep() {
        int depth = random.nextInt(4) == 0 ? 20_000 : 240;
        String json = switch (random.nextInt(3)) {
            case 0 -> "[".repeat(depth) + "]".repeat(depth);
            case 1 -> "{\"items\":".repeat(depth) + "{}" + "}".repeat(depth);
            default -> "{\"anyOf\":[".repeat(depth / 2) + "{}" + ",{\"type\":\"null\"}]}".repeat(depth / 2);
        };
        return new Value("depth " + depth, random.nextInt(3) == 0 ? quoted(json) : json);
    }

    private static String quoted(String json) {
        return "\"" + json.replace("\\", "\\\\").replace("\"", "\\\"") + "\"";
    }
}

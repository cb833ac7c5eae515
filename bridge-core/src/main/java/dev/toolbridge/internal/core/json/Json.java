package dev.toolbridge.internal.core.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.memory.Reservation;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.ObjectWriteContext;
import tools.jackson.core.PrettyPrinter;
import tools.jackson.core.StreamWriteConstraints;
import tools.jackson.core.StreamWriteFeature;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.util.DefaultIndenter;
import tools.jackson.core.util.DefaultPrettyPrinter;
import tools.jackson.core.util.JsonRecyclerPools;
import tools.jackson.core.util.Separators;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.IntNode;
import tools.jackson.databind.node.LongNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/**
 * Builds, reads and writes JSON trees, always as UTF-8.
 *
 * <p>Write with this class, never with {@code JsonNode.toString()} or a mapper: those respell numbers. A tree is
 * shared freely once built, so nobody changes one that they did not create.
 */
public final class Json {
    private static final JsonFactory WRITERS = JsonFactory.builder()
            .recyclerPool(JsonRecyclerPools.threadLocalPool())
            .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
            // Depth is limited where JSON comes in; an envelope around it must not fail on the way out.
            .streamWriteConstraints(StreamWriteConstraints.builder()
                    .maxNestingDepth(Integer.MAX_VALUE)
                    .build())
            .build();

    private Json() {}

    public static ObjectNode object() {
        return Nodes.INSTANCE.objectNode();
    }

    public static ArrayNode array() {
        return Nodes.INSTANCE.arrayNode();
    }

    /** Reads strict JSON with the default depth limit; throws {@link MalformedJsonException}. */
    public static JsonNode parse(String text) {
        return JsonReader.DEFAULT.read(text);
    }

    /** Whether {@code text} is JSON that passes {@code test}. The tree is not kept, so neither is its reservation. */
    public static boolean matches(String text, Predicate<JsonNode> test) {
        Reservation meter = Reservation.current();
        try (Reservation briefly = (meter == null ? Reservation.UNLIMITED : meter).fork()) {
            return briefly.meter(() -> test.test(parse(text)));
        } catch (MalformedJsonException prose) {
            return false;
        }
    }

    /** The string under {@code key}, or null if it is absent or not a string. */
    public static @Nullable String string(JsonNode parent, String key) {
        return parent.get(key) instanceof StringNode text ? text.stringValue() : null;
    }

    /** The object under {@code key}, or a new empty one if it is absent or not an object. */
    public static ObjectNode objectAt(JsonNode parent, String key) {
        return parent.get(key) instanceof ObjectNode object ? object : object();
    }

    /** A shallow copy of {@code source} without the given keys. */
    public static ObjectNode without(JsonNode source, String... keys) {
        ObjectNode copy = object();
        source.forEachEntry((name, value) -> {
            for (String key : keys) {
                if (key.equals(name)) {
                    return;
                }
            }
            copy.set(name, value);
        });
        return copy;
    }

    /** A shallow copy of {@code source}. */
    public static ObjectNode copy(ObjectNode source) {
        return object().setAll(source);
    }

    /** {@code value} with every object's keys sorted, so that equal values are written alike. */
    public static JsonNode inKeyOrder(JsonNode value) {
        if (value.isArray()) {
            return array().addAll(value.valueStream().map(Json::inKeyOrder).toList());
        }
        if (!value.isObject()) {
            return value;
        }
        Map<String, JsonNode> sorted = new TreeMap<>();
        value.forEachEntry((key, member) -> sorted.put(key, inKeyOrder(member)));
        return object().setAll(sorted);
    }

    public static String text(JsonNode value) {
        return new String(bytes(value), UTF_8);
    }

    public static byte[] bytes(JsonNode value) {
        try (MeteredBuffer buffer = new MeteredBuffer()) {
            write(value, buffer);
            return buffer.toByteArray();
        }
    }

    /** Writes {@code value} on one line, and flushes {@code out}. */
    public static void write(JsonNode value, OutputStream out) {
        try (JsonGenerator generator = generator(out)) {
            write(value, generator);
        }
    }

    static JsonGenerator generator(OutputStream out) {
        return WRITERS.createGenerator(ObjectWriteContext.empty(), out);
    }

    /** Indented text, for people. */
    public static String pretty(JsonNode value) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (JsonGenerator generator = WRITERS.createGenerator(new Indented(), out)) {
            write(value, generator);
        }
        return out.toString(UTF_8);
    }

    private static void write(JsonNode value, JsonGenerator out) {
        if (value instanceof ObjectNode object) {
            out.writeStartObject();
            object.forEachEntry((name, member) -> {
                out.writeName(name);
                write(member, out);
            });
            out.writeEndObject();
        } else if (value instanceof ArrayNode array) {
            out.writeStartArray();
            for (JsonNode element : array) {
                write(element, out);
            }
            out.writeEndArray();
        } else {
            writeScalar(value, out);
        }
    }

    static void writeScalar(JsonNode value, JsonGenerator out) {
        if (value instanceof StringNode text) {
            out.writeString(text.stringValue());
        } else if (value instanceof IntNode || value instanceof LongNode) {
            out.writeNumber(value.longValue());
        } else if (value.isNumber()) {
            out.writeNumber(value.asString());
        } else if (value.isBoolean()) {
            out.writeBoolean(value.booleanValue());
        } else if (value.isNull() || value.isMissingNode()) {
            out.writeNull();
        } else if (value instanceof WrittenJson written) {
            written.writeTo(out);
        } else {
            throw new IllegalArgumentException("Not a JSON value: " + value.getNodeType());
        }
    }

    private static final class Indented extends ObjectWriteContext.Base {
        @Override
        public PrettyPrinter getPrettyPrinter() {
            var indenter = new DefaultIndenter("  ", "\n");
            var separators = Separators.createDefaultInstance()
                    .withObjectNameValueSpacing(Separators.Spacing.AFTER)
                    .withObjectEmptySeparator("")
                    .withArrayEmptySeparator("");
            return new DefaultPrettyPrinter(separators)
                    .withObjectIndenter(indenter)
                    .withArrayIndenter(indenter);
        }
    }
}

package dev.toolbridge.internal.core.json;

import dev.toolbridge.internal.core.memory.Reservation;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.json.JsonParserBase;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.IntNode;
import tools.jackson.databind.node.LongNode;
import tools.jackson.databind.node.NullNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Builds one tree from a parser's tokens. */
final class TreeBuilder {
    /** What is built is reserved in steps of this, so that a node costs no lock. */
    private static final int STEP_BYTES = 128 * 1024;

    private final JsonParser parser;
    private final int maxDepth;
    private @Nullable SourceText source;
    private int sourceOffset;
    private @Nullable Reservation memory;
    private @Nullable ObjIntConsumer<String> onRepeatedName;
    private long unreserved;
    private long reserved;

    TreeBuilder(JsonParser parser, int maxDepth) {
        this.parser = parser;
        this.maxDepth = maxDepth;
    }

    /** Has objects know their place in {@code utf8}, which the parser reads from {@code offset}. */
    void keepText(byte[] utf8, int offset) {
        source = new SourceText(utf8);
        sourceOffset = offset;
    }

    /** Reserves the nodes as they are built, and {@code textBytes} for their characters. */
    void reserveIn(Reservation meter, long textBytes) {
        memory = meter;
        unreserved = textBytes;
    }

    void reportRepeatedNames(ObjIntConsumer<String> listener) {
        onRepeatedName = listener;
    }

    /** The value that starts with {@code first}. If that throws, nothing stays reserved. */
    JsonNode build(JsonToken first) {
        try {
            int line = lineOfToken();
            JsonNode value = value(first, 1);
            // A line break would end an event of a stream.
            if (source != null && lineOfToken() != line) {
                source.outdate();
            }
            if (parser.nextToken() != null) {
                throw MalformedJsonException.at(parser.currentTokenLocation(), "unexpected text after the value");
            }
            reserve();
            reserved = 0;
            return value;
        } finally {
            if (memory != null && reserved > 0) {
                memory.release(reserved);
            }
        }
    }

    private JsonNode value(JsonToken token, int depth) {
        if (token.isStructStart() && depth > maxDepth) {
            throw MalformedJsonException.at(
                    parser.currentTokenLocation(), "nested deeper than " + maxDepth + " levels");
        }
        unreserved += TreeSize.ELEMENT_BYTES;
        if (unreserved > STEP_BYTES) {
            reserve();
        }
        return switch (token) {
            case START_OBJECT -> object(depth);
            case START_ARRAY -> array(depth);
            case VALUE_NUMBER_INT -> integer();
            case VALUE_NUMBER_FLOAT -> decimal();
            case VALUE_TRUE -> BooleanNode.TRUE;
            case VALUE_FALSE -> BooleanNode.FALSE;
            case VALUE_NULL -> NullNode.getInstance();
            default -> string();
        };
    }

    private void reserve() {
        if (memory != null) {
            memory.reserve(unreserved);
            reserved += unreserved;
        }
        unreserved = 0;
    }

    private JsonNode object(int depth) {
        int start = afterFirstByte() - 1;
        Members members = new Members();
        unreserved += TreeSize.OBJECT_BYTES;
        for (String name = parser.nextName(); name != null; name = parser.nextName()) {
            unreserved += TreeSize.MEMBER_BYTES;
            int line =
                    onRepeatedName == null ? 0 : parser.currentTokenLocation().getLineNr();
            if (members.put(name, value(parser.nextToken(), depth + 1)) != null) {
                repeated(name, line);
            }
        }
        return source == null
                ? new ObjectNode(Nodes.INSTANCE, members)
                : new SourceObject(members, source, start, afterFirstByte());
    }

    private JsonNode string() {
        unreserved += TreeSize.STRING_BYTES;
        String value = parser.getString();
        if (source != null && value.length() >= SourceText.LONG_STRING_LENGTH) {
            int end = sourceOffset + (int) parser.currentLocation().getByteOffset();
            source.add(new SourceText.Literal(value, afterFirstByte() - 1, end));
        }
        return StringNode.valueOf(value);
    }

    private void repeated(String name, int line) {
        if (source != null) {
            // The next reader might take the member that was not checked here.
            source.outdate();
        }
        if (onRepeatedName != null) {
            onRepeatedName.accept(name, line);
        }
    }

    /** Of the current token. */
    private int afterFirstByte() {
        return source == null ? 0 : sourceOffset + (int) ((JsonParserBase) parser).getTokenCharacterOffset();
    }

    private int lineOfToken() {
        return source == null ? 0 : ((JsonParserBase) parser).getTokenLineNr();
    }

    private JsonNode array(int depth) {
        List<JsonNode> elements = new ArrayList<>();
        unreserved += TreeSize.ARRAY_BYTES;
        for (JsonToken next = parser.nextToken(); next != JsonToken.END_ARRAY; next = parser.nextToken()) {
            elements.add(value(next, depth + 1));
        }
        return new ArrayNode(Nodes.INSTANCE, source == null ? elements : new Elements(elements, source));
    }

    private JsonNode integer() {
        return switch (parser.getNumberType()) {
            case INT ->
                parser.getIntValue() == 0 && parser.getString().equals("-0")
                        ? spelledInteger()
                        : IntNode.valueOf(parser.getIntValue());
            case LONG -> LongNode.valueOf(parser.getLongValue());
            default -> spelledInteger();
        };
    }

    private JsonNode spelledInteger() {
        unreserved += TreeSize.DECIMAL_BYTES;
        return SpelledNumbers.integer(parser.getString());
    }

    private JsonNode decimal() {
        unreserved += TreeSize.DECIMAL_BYTES;
        return SpelledNumbers.decimal(parser.getString());
    }
}

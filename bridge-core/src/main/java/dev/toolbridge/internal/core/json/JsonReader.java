package dev.toolbridge.internal.core.json;

import dev.toolbridge.internal.core.memory.Reservation;
import java.util.regex.Pattern;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.TokenStreamFactory;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonFactoryBuilder;
import tools.jackson.core.json.JsonParserBase;
import tools.jackson.core.json.JsonReadFeature;
import tools.jackson.core.util.JsonRecyclerPools;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BigIntegerNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.DecimalNode;
import tools.jackson.databind.node.IntNode;
import tools.jackson.databind.node.LongNode;
import tools.jackson.databind.node.NullNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/**
 * Reads one JSON value into a tree, within a depth limit. Bad input is a {@link MalformedJsonException}.
 *
 * <p>On a thread that is {@link Reservation#meter metered}, the tree is reserved before it is built.
 */
public final class JsonReader {
    public static final int DEFAULT_MAX_DEPTH = 256;
    public static final JsonReader DEFAULT = strict(DEFAULT_MAX_DEPTH);

    private static final int MAX_NUMBER_LENGTH = 100_000;
    private static final Pattern LIBRARY_ADVICE = Pattern.compile(
            " \\(start marker at .*|\\s*\\(for \\w+ starting at .*|,? from `Stream.*?`|[:(] ?(not recognized as one since|enable) .*",
            Pattern.DOTALL);

    /** Where Jackson quotes the text. Punctuation and invisible characters say what is wrong, and give nothing away. */
    private static final Pattern QUOTED_TEXT = Pattern.compile(
            "(?<=token) '.*?'(?=:|$)|(?<=character) \\('\\p{Alnum}' \\(code \\d+\\)\\)|(?<=escape) '.' \\(code \\d+\\)",
            Pattern.DOTALL);

    private final JsonFactory parsers;
    private final boolean mayQuote;
    private final int maxDepth;

    private JsonReader(JsonFactoryBuilder builder, int maxDepth, boolean mayQuote) {
        this.mayQuote = mayQuote;
        this.maxDepth = maxDepth;
        // Sizes are limited by whoever hands us the bytes, and depth below, with a better message.
        this.parsers = builder.streamReadConstraints(StreamReadConstraints.builder()
                        .maxNestingDepth(Integer.MAX_VALUE)
                        .maxStringLength(Integer.MAX_VALUE)
                        .maxNumberLength(MAX_NUMBER_LENGTH)
                        .build())
                .recyclerPool(JsonRecyclerPools.threadLocalPool())
                .disable(TokenStreamFactory.Feature.CHARSET_DETECTION)
                .build();
    }

    public static JsonReader strict(int maxDepth) {
        return new JsonReader(JsonFactory.builder(), maxDepth, true);
    }

    /** A reader for files that people edit: it allows comments and trailing commas, and its errors quote no text, which may be a secret. */
    public static JsonReader lenient() {
        return new JsonReader(
                JsonFactory.builder()
                        .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS)
                        .enable(JsonReadFeature.ALLOW_TRAILING_COMMA),
                DEFAULT_MAX_DEPTH,
                false);
    }

    public JsonNode read(String text) {
        Reservation memory = Reservation.current();
        JsonParser parser = parsers.createParser(ObjectReadContext.empty(), text);
        return memory == null ? readWhole(parser) : readWithin(memory, TreeSize.of(text), parser);
    }

    public JsonNode read(byte[] utf8) {
        return read(utf8, 0, utf8.length);
    }

    /** Reads UTF-8, with or without a byte-order mark. */
    public JsonNode read(byte[] utf8, int offset, int length) {
        boolean marked = length >= 3
                && utf8[offset] == (byte) 0xEF
                && utf8[offset + 1] == (byte) 0xBB
                && utf8[offset + 2] == (byte) 0xBF;
        int skip = marked ? 3 : 0;
        Reservation memory = Reservation.current();
        JsonParser parser = parsers.createParser(ObjectReadContext.empty(), utf8, offset + skip, length - skip);
        return memory == null ? readWhole(parser) : readWithin(memory, TreeSize.of(utf8, offset, length), parser);
    }

    private JsonNode readWithin(Reservation memory, TreeSize size, JsonParser parser) {
        try (parser) {
            memory.reserve(size.kept() + size.temporary());
            long unused = size.kept() + size.temporary();
            try {
                JsonNode value = readWhole(parser);
                unused = size.temporary();
                return value;
            } finally {
                memory.release(unused);
            }
        }
    }

    /** Reads all of {@code parser}, which may be for another format with JSON's data model, and closes it. */
    public JsonNode readWhole(JsonParser parser) {
        try (parser) {
            JsonToken first = parser.nextToken();
            if (first == null) {
                throw new MalformedJsonException("expected a JSON value but found nothing");
            }
            JsonNode value = value(parser, first, 1);
            if (parser.nextToken() != null) {
                throw malformed("unexpected text after the value", parser.currentTokenLocation());
            }
            return value;
        } catch (JacksonException e) {
            String problem = LIBRARY_ADVICE.matcher(e.getOriginalMessage()).replaceAll("");
            problem = mayQuote ? problem : QUOTED_TEXT.matcher(problem).replaceAll("");
            boolean located = !(e instanceof StreamConstraintsException) && e.getLocation() != null;
            throw malformed(problem.strip(), located ? e.getLocation() : parser.currentLocation());
        }
    }

    private JsonNode value(JsonParser parser, JsonToken token, int depth) {
        if (token.isStructStart() && depth > maxDepth) {
            throw malformed("nested deeper than " + maxDepth + " levels", parser.currentTokenLocation());
        }
        return switch (token) {
            case START_OBJECT -> {
                ObjectNode object = Json.object();
                for (String name = parser.nextName(); name != null; name = parser.nextName()) {
                    object.set(name, value(parser, parser.nextToken(), depth + 1));
                }
                yield object;
            }
            case START_ARRAY -> {
                ArrayNode array = Json.array();
                for (JsonToken next = parser.nextToken(); next != JsonToken.END_ARRAY; next = parser.nextToken()) {
                    array.add(value(parser, next, depth + 1));
                }
                yield array;
            }
            case VALUE_NUMBER_INT -> integer(parser);
            case VALUE_NUMBER_FLOAT -> decimal(parser);
            case VALUE_TRUE -> BooleanNode.TRUE;
            case VALUE_FALSE -> BooleanNode.FALSE;
            case VALUE_NULL -> NullNode.getInstance();
            default -> StringNode.valueOf(parser.getString());
        };
    }

    private static JsonNode integer(JsonParser parser) {
        return switch (parser.getNumberType()) {
            case INT ->
                parser.getIntValue() == 0 && parser.getString().equals("-0")
                        ? SpelledNumbers.integer("-0")
                        : IntNode.valueOf(parser.getIntValue());
            case LONG -> LongNode.valueOf(parser.getLongValue());
            default ->
                parser instanceof JsonParserBase
                        ? SpelledNumbers.integer(parser.getString())
                        : BigIntegerNode.valueOf(parser.getBigIntegerValue());
        };
    }

    /** Only JSON's own spellings are kept: YAML's {@code .5} and {@code +1.0} would not be JSON. */
    private static JsonNode decimal(JsonParser parser) {
        return parser instanceof JsonParserBase
                ? SpelledNumbers.decimal(parser.getString())
                : DecimalNode.valueOf(parser.getDecimalValue());
    }

    private static MalformedJsonException malformed(String problem, TokenStreamLocation where) {
        return new MalformedJsonException(
                problem + " at line " + where.getLineNr() + ", column " + where.getColumnNr());
    }
}

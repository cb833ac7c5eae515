package dev.toolbridge.internal.core.json;

import dev.toolbridge.internal.core.memory.Reservation;
import java.util.function.ObjIntConsumer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.TokenStreamFactory;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonFactoryBuilder;
import tools.jackson.core.json.JsonReadFeature;
import tools.jackson.core.util.JsonRecyclerPools;
import tools.jackson.databind.JsonNode;

/**
 * Reads one JSON value into a tree, within a depth limit. Bad input is a {@link MalformedJsonException}.
 *
 * <p>On a thread that is {@link Reservation#meter metered}, the tree is reserved.
 */
public final class JsonReader {
    public static final int DEFAULT_MAX_DEPTH = 256;
    public static final JsonReader DEFAULT = strict(DEFAULT_MAX_DEPTH);

    private static final int MAX_NUMBER_LENGTH = 100_000;
    /** A longer text is measured first, so that it can be refused before any of its tree is built. */
    private static final int MAX_UNMEASURED_BYTES = 512 * 1024;
    /** A longer text is mostly attachments, which are not worth holding twice. */
    private static final int MAX_KEPT_BYTES = 4 * 1024 * 1024;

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
    private final boolean keepsText;

    private JsonReader(JsonFactory parsers, int maxDepth, boolean mayQuote, boolean keepsText) {
        this.parsers = parsers;
        this.maxDepth = maxDepth;
        this.mayQuote = mayQuote;
        this.keepsText = keepsText;
    }

    private static JsonFactory parsers(JsonFactoryBuilder builder) {
        // Sizes are limited by whoever hands us the bytes, and depth by the builder of the tree, with a better message.
        return builder.streamReadConstraints(StreamReadConstraints.builder()
                        .maxNestingDepth(Integer.MAX_VALUE)
                        .maxStringLength(Integer.MAX_VALUE)
                        .maxNumberLength(MAX_NUMBER_LENGTH)
                        .build())
                .recyclerPool(JsonRecyclerPools.threadLocalPool())
                .disable(TokenStreamFactory.Feature.CHARSET_DETECTION)
                .build();
    }

    public static JsonReader strict(int maxDepth) {
        return new JsonReader(parsers(JsonFactory.builder()), maxDepth, true, false);
    }

    /** A reader for files that people edit: it allows comments and trailing commas, and its errors quote no text, which may be a secret. */
    public static JsonReader lenient() {
        return new JsonReader(
                parsers(JsonFactory.builder()
                        .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS)
                        .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)),
                DEFAULT_MAX_DEPTH,
                false,
                false);
    }

    /**
     * This strict reader for bytes that a {@link ForwardingWriter} will pass on. They must not change afterwards, and any
     * one of their objects keeps all of them on the heap, so a cache should hold a copy.
     */
    public JsonReader keepingText() {
        return new JsonReader(parsers, maxDepth, mayQuote, true);
    }

    public JsonNode read(String text) {
        JsonParser parser = parsers.createParser(ObjectReadContext.empty(), text);
        return read(parser, new TreeBuilder(parser, maxDepth), text.length(), 0, () -> TreeSize.of(text));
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
        JsonParser parser = parsers.createParser(ObjectReadContext.empty(), utf8, offset + skip, length - skip);
        TreeBuilder tree = new TreeBuilder(parser, maxDepth);
        boolean keeps = keepsText && utf8.length <= MAX_KEPT_BYTES;
        if (keeps) {
            tree.keepText(utf8, offset + skip);
        }
        return read(parser, tree, length, keeps ? utf8.length : 0, () -> TreeSize.of(utf8, offset, length));
    }

    private JsonNode read(JsonParser parser, TreeBuilder tree, int length, int keptText, Supplier<TreeSize> measure) {
        Reservation memory = Reservation.current();
        if (memory == null) {
            return read(parser, tree);
        }
        if (length <= MAX_UNMEASURED_BYTES) {
            // One character beyond Latin-1 makes Java keep a whole string at two bytes each.
            tree.reserveIn(memory, 2L * length + keptText);
            return read(parser, tree);
        }
        try (parser) {
            TreeSize size = measure.get();
            long unused = size.kept() + keptText + size.temporary();
            memory.reserve(unused);
            try {
                JsonNode value = read(parser, tree);
                unused = size.temporary();
                return value;
            } finally {
                memory.release(unused);
            }
        }
    }

    /** For a file, so not metered. Of an object's members with one name the last counts, and {@code onRepeatedName} hears its line. */
    public JsonNode read(String text, ObjIntConsumer<String> onRepeatedName) {
        JsonParser parser = parsers.createParser(ObjectReadContext.empty(), text);
        TreeBuilder tree = new TreeBuilder(parser, maxDepth);
        tree.reportRepeatedNames(onRepeatedName);
        return read(parser, tree);
    }

    private JsonNode read(JsonParser parser, TreeBuilder tree) {
        try (parser) {
            JsonToken first = parser.nextToken();
            if (first == null) {
                throw new MalformedJsonException("expected a JSON value but found nothing");
            }
            return tree.build(first);
        } catch (JacksonException e) {
            String problem = LIBRARY_ADVICE.matcher(e.getOriginalMessage()).replaceAll("");
            problem = mayQuote ? problem : QUOTED_TEXT.matcher(problem).replaceAll("");
            boolean located = !(e instanceof StreamConstraintsException) && e.getLocation() != null;
            throw MalformedJsonException.at(located ? e.getLocation() : parser.currentLocation(), problem.strip());
        }
    }
}

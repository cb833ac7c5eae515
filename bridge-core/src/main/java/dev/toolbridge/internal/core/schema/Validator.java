package dev.toolbridge.internal.core.schema;

import com.networknt.schema.Error;
import com.networknt.schema.InputFormat;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SchemaRegistryConfig;
import com.networknt.schema.SpecificationVersion;
import com.networknt.schema.dialect.Dialect;
import com.networknt.schema.keyword.AnnotationKeyword;
import com.networknt.schema.keyword.Keyword;
import com.networknt.schema.keyword.KeywordType;
import com.networknt.schema.path.PathType;
import com.networknt.schema.serialization.NodeReader;
import com.networknt.schema.vocabulary.Vocabulary;
import dev.toolbridge.internal.core.json.Json;
import java.io.InputStream;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Checks values against canonical schemas that share one set of definitions. Safe to share between threads. */
public final class Validator {
    private static final SchemaRegistry REGISTRY = registry();

    private final Schema document;
    private final ObjectNode definitions;
    /** Holds only subschemas of the one schema that this validator serves. */
    private final Map<JsonNode, Schema> compiled = Collections.synchronizedMap(new IdentityHashMap<>());

    public Validator(ObjectNode definitions) {
        this.definitions = definitions;
        this.document = REGISTRY.getSchema(Json.object().set("$defs", definitions));
    }

    /** Throws {@link WorkBudget.ExhaustedException} if the answer costs too much. */
    public boolean accepts(JsonNode schema, JsonNode value, WorkBudget budget) {
        return errors(schema, value, budget).isEmpty();
    }

    List<Error> errors(JsonNode schema, JsonNode value, WorkBudget budget) {
        return Evaluation.errors(compile(schema), value, budget);
    }

    /** What the {@code $ref} of {@code schema} points to, if it has one. */
    @Nullable
    JsonNode target(JsonNode schema) {
        String name = CanonicalSchema.referenceIn(schema);
        return name == null ? null : definitions.get(name);
    }

    Schema compile(JsonNode schema) {
        return compiled.computeIfAbsent(
                schema,
                node -> document.getSchemaContext()
                        .newSchema(document.getSchemaLocation().append(compiled.size()), node, document));
    }

    private static SchemaRegistry registry() {
        SchemaRegistryConfig config = SchemaRegistryConfig.builder()
                .regularExpressionFactory(MeteredPattern::new)
                .pathType(PathType.JSON_POINTER)
                .losslessNarrowing(true)
                // Preloading follows references by recursion, however long their chain.
                .preloadSchema(false)
                .build();
        return SchemaRegistry.withDialect(
                dialect(), builder -> builder.schemaRegistryConfig(config).nodeReader(new NoDocuments()));
    }

    /** Draft 2020-12's assertions and nothing else, which also spares loading the library's formats. */
    private static Dialect dialect() {
        Keyword[] assertions = Arrays.stream(KeywordType.values())
                .filter(keyword -> keyword != KeywordType.ITEMS_LEGACY)
                .filter(keyword -> Keywords.constrains(keyword.getValue())
                        || keyword == KeywordType.TRUE
                        || keyword == KeywordType.FALSE)
                .map(Validator::improve)
                .toArray(Keyword[]::new);
        return Dialect.builder(SpecificationVersion.DRAFT_2020_12.getDialectId())
                .specificationVersion(SpecificationVersion.DRAFT_2020_12)
                .vocabulary("assertions")
                .vocabularyRegistry(id -> new Vocabulary(id, assertions))
                .unknownKeywordFactory((keyword, context) -> new AnnotationKeyword(keyword))
                .build();
    }

    private static Keyword improve(KeywordType keyword) {
        if (BoundKeyword.VALID.containsKey(keyword.getValue())) {
            return new BoundKeyword(keyword.getValue());
        }
        return UnionKeyword.NAMES.contains(keyword.getValue()) ? new UnionKeyword(keyword) : keyword;
    }

    /** A canonical schema refers to no other document. Should one ever be asked for, it is refused. */
    private static final class NoDocuments implements NodeReader {
        @Override
        public JsonNode readTree(String content, InputFormat format) {
            throw new IllegalStateException("Schemas are never loaded");
        }

        @Override
        public JsonNode readTree(InputStream content, InputFormat format) {
            return readTree("", format);
        }
    }
}

package dev.toolbridge.internal.core.schema;

import static java.util.Objects.requireNonNull;

import com.networknt.schema.Error;
import com.networknt.schema.ExecutionContext;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaContext;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.keyword.AbstractKeywordValidator;
import com.networknt.schema.keyword.Keyword;
import com.networknt.schema.keyword.KeywordValidator;
import com.networknt.schema.path.NodePath;
import java.math.BigDecimal;
import java.util.Map;
import java.util.function.IntPredicate;
import tools.jackson.databind.JsonNode;

/** A numeric bound, compared exactly. The library's own throws on an integer such as {@code 1e30}. */
record BoundKeyword(String name) implements Keyword {
    /** For each keyword, which outcomes of comparing a value with the bound are valid. */
    static final Map<String, IntPredicate> VALID = Map.of(
            "minimum", order -> order >= 0,
            "maximum", order -> order <= 0,
            "exclusiveMinimum", order -> order > 0,
            "exclusiveMaximum", order -> order < 0);

    @Override
    public String getValue() {
        return name;
    }

    @Override
    public KeywordValidator newValidator(
            SchemaLocation location, JsonNode bound, Schema parent, SchemaContext context) {
        BigDecimal limit = bound.decimalValue();
        IntPredicate valid = requireNonNull(VALID.get(name));
        return new AbstractKeywordValidator(this, bound, location) {
            @Override
            public void validate(ExecutionContext evaluation, JsonNode value, JsonNode root, NodePath path) {
                if (value.isNumber() && !valid.test(value.decimalValue().compareTo(limit))) {
                    evaluation.addError(Error.builder()
                            .keyword(name)
                            .evaluationPath(evaluation.getEvaluationPath())
                            .instanceLocation(path)
                            .instanceNode(value)
                            .schemaNode(bound)
                            .build());
                }
            }
        };
    }
}

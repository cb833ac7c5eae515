package dev.toolbridge.internal.core.schema;

import com.networknt.schema.Error;
import com.networknt.schema.ExecutionContext;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaContext;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.keyword.Keyword;
import com.networknt.schema.keyword.KeywordType;
import com.networknt.schema.keyword.KeywordValidator;
import com.networknt.schema.path.NodePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/**
 * The library's {@code anyOf} or {@code oneOf}, made to fail with one error that holds its branches' errors. In a flat
 * list they read as if all the branches had to be satisfied.
 */
record UnionKeyword(KeywordType union) implements Keyword {
    static final Set<String> NAMES = Set.of("anyOf", "oneOf");

    /** The errors of each branch of a failed union; none if it failed because several branches matched. */
    static Collection<List<Error>> branchesOf(Error failedUnion) {
        int depth = failedUnion.getEvaluationPath().getNameCount();
        Map<Object, List<Error>> branches = new LinkedHashMap<>();
        for (Object argument : failedUnion.getArguments()) {
            Error error = (Error) argument;
            if (error.getEvaluationPath().getNameCount() > depth) {
                branches.computeIfAbsent(error.getEvaluationPath().getElement(depth), index -> new ArrayList<>())
                        .add(error);
            }
        }
        return branches.size() < failedUnion.getSchemaNode().size() ? List.of() : branches.values();
    }

    @Override
    public String getValue() {
        return union.getValue();
    }

    @Override
    public KeywordValidator newValidator(
            SchemaLocation location, JsonNode branches, Schema parent, SchemaContext context) {
        return new Gathering(union.newValidator(location, branches, parent, context), branches);
    }

    private record Gathering(KeywordValidator union, JsonNode branches) implements KeywordValidator {
        @Override
        public void validate(ExecutionContext context, JsonNode value, JsonNode root, NodePath location) {
            List<Error> outer = context.getErrors();
            List<Error> inner = new ArrayList<>();
            context.setErrors(inner);
            union.validate(context, value, root, location);
            context.setErrors(outer);
            if (!inner.isEmpty()) {
                context.addError(Error.builder()
                        .keyword(getKeyword())
                        .evaluationPath(context.getEvaluationPath())
                        .instanceLocation(location)
                        .instanceNode(value)
                        .schemaNode(branches)
                        .arguments(inner.toArray())
                        .build());
            }
        }

        @Override
        public String getKeyword() {
            return union.getKeyword();
        }

        @Override
        public SchemaLocation getSchemaLocation() {
            return union.getSchemaLocation();
        }
    }
}

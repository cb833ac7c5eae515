package dev.toolbridge.internal.core.schema;

import static java.util.Objects.requireNonNull;

import com.networknt.schema.Error;
import com.networknt.schema.ExecutionConfig;
import com.networknt.schema.ExecutionContext;
import com.networknt.schema.Schema;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** One run of the validator, charged to a budget keyword by keyword. */
final class Evaluation extends ExecutionContext {
    private static final int UNITS_PER_KEYWORD = 20;
    private static final int UNITS_PER_ERROR = 40;
    private static final int MAX_ERRORS_KEPT = 64;
    private static final ExecutionConfig CONFIG =
            ExecutionConfig.builder().locale(Locale.ROOT).build();

    /** The library gives a pattern nothing but the text to match, so its budget has to go round it. */
    private static final ThreadLocal<@Nullable WorkBudget> CURRENT = new ThreadLocal<>();

    private final WorkBudget budget;
    private @Nullable Error costlyPattern;

    private Evaluation(WorkBudget budget) {
        super(CONFIG);
        this.budget = budget;
    }

    /** Throws {@link WorkBudget.ExhaustedException} rather than give an answer that may be wrong. */
    static List<Error> errors(Schema schema, JsonNode value, WorkBudget budget) {
        Evaluation evaluation = new Evaluation(budget);
        CURRENT.set(budget);
        try {
            evaluation.charge(UNITS_PER_KEYWORD);
            schema.validate(evaluation, value);
            evaluation.charge(0);
            return evaluation.getErrors();
        } finally {
            CURRENT.set(null);
        }
    }

    static WorkBudget currentBudget() {
        return requireNonNull(CURRENT.get());
    }

    @Override
    public void evaluationPathAddLast(String keywordOrName) {
        charge(UNITS_PER_KEYWORD);
        super.evaluationPathAddLast(keywordOrName);
    }

    @Override
    public void addError(Error error) {
        if (!budget.spend(0) && "pattern".equals(error.getKeyword())) {
            costlyPattern = error;
        }
        budget.spend(UNITS_PER_ERROR);
        // A full list already means "invalid".
        if (getErrors().size() < MAX_ERRORS_KEPT) {
            super.addError(error);
        }
    }

    private void charge(int units) {
        if (!budget.spend(units)) {
            throw new WorkBudget.ExhaustedException(
                    costlyPattern == null
                            ? "the value takes too long to check against the schema; send a smaller or simpler one"
                            : new Violations(Map.of()).subject(costlyPattern.getInstanceLocation())
                                    + " takes too long to check against the pattern "
                                    + KeywordPhrases.quote(costlyPattern.getSchemaNode())
                                    + " and probably does not match it");
        }
    }
}

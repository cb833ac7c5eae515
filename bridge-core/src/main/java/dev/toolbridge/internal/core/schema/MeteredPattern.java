package dev.toolbridge.internal.core.schema;

import com.networknt.schema.regex.RegularExpression;
import java.util.regex.Pattern;

/** A pattern whose matching is charged to the current evaluation's budget. */
final class MeteredPattern implements RegularExpression {
    private final Pattern pattern;

    MeteredPattern(String source) {
        this.pattern = EcmaPattern.compile(source);
    }

    @Override
    public boolean matches(String value) {
        return matches(value, Evaluation.currentBudget());
    }

    /** Also false when the budget runs out, which the evaluation then notices. The library logs what is thrown. */
    boolean matches(String value, WorkBudget budget) {
        try {
            // With transparent bounds, every lookahead asks the text for its length.
            return pattern.matcher(new MeteredText(value, budget))
                    .useTransparentBounds(true)
                    .find();
        } catch (WorkBudget.ExhaustedException e) {
            return false;
        }
    }

    private record MeteredText(String text, WorkBudget budget) implements CharSequence {
        @Override
        public char charAt(int index) {
            charge();
            return text.charAt(index);
        }

        @Override
        public int length() {
            charge();
            return text.length();
        }

        @Override
        public CharSequence subSequence(int start, int end) {
            return text.subSequence(start, end);
        }

        @Override
        public String toString() {
            return text;
        }

        private void charge() {
            if (!budget.spend(1)) {
                throw new WorkBudget.ExhaustedException("a pattern");
            }
        }
    }
}

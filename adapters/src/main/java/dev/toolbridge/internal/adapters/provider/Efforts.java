package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** Levels of reasoning effort, and the budgets in tokens that stand for them. */
public final class Efforts {
    public static final String NONE = "none";
    public static final List<String> LEVELS = Abilities.UNKNOWN.list(Ability.EFFORTS);

    private static final List<Integer> BUDGETS = List.of(1_024, 2_048, 8_192, 16_384, 24_576, 32_768);
    private static final int LOW_BUDGET = 2_048;
    private static final int MEDIUM_BUDGET = 12_288;

    private Efforts() {}

    public static boolean isLevel(String word) {
        return LEVELS.contains(word);
    }

    /** Of two that are as near, the lower. */
    public static String nearest(String level, List<String> available) {
        int wanted = LEVELS.indexOf(level);
        return Collections.min(
                available,
                Comparator.<String>comparingInt(other -> Math.abs(LEVELS.indexOf(other) - wanted))
                        .thenComparingInt(LEVELS::indexOf));
    }

    /** A word that is no level gets the budget of a medium effort. */
    public static int budgetFor(String level) {
        return BUDGETS.get(LEVELS.indexOf(isLevel(level) ? level : "medium"));
    }

    public static String levelFor(long budget) {
        return budget <= LOW_BUDGET ? "low" : budget <= MEDIUM_BUDGET ? "medium" : "high";
    }
}

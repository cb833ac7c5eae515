package dev.toolbridge.internal.core.schema;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.networknt.schema.Error;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A schema that is ready to check values. Safe to share between threads.
 *
 * <p>Every check is bounded, but only {@link #checkQuickly} is bounded tightly enough for the event loop.
 */
public final class CompiledSchema {
    /** Java's patterns recurse once for each repetition of a group, so a long and valid string can need this much. */
    private static final long DEEP_STACK_BYTES = 64L << 20;

    private static final int MAX_WARNINGS = 20;

    /** A validator takes several times the heap of its schema, so one that is quick to make again waits for a first use. */
    static final int QUICK_TO_COMPILE_CHARS = 8 * 1024;

    record Checker(ObjectNode root, Validator validator) {
        static Checker of(CanonicalSchema schema) {
            Validator validator = new Validator(schema.definitions());
            validator.compile(schema.root());
            return new Checker(schema.root(), validator);
        }
    }

    private final ObjectNode original;
    private final Supplier<List<String>> warnings;
    /** Holds the checker of a schema that is compiled on first use, for as long as there is room. */
    private final @Nullable Cache<ObjectNode, Checker> shared;

    private volatile @Nullable Checker checker;

    CompiledSchema(ObjectNode original, int length, CanonicalSchema schema) {
        this.original = original;
        List<String> faults = faultsOf(schema);
        this.warnings = () -> faults;
        this.shared = null;
        // Made in any case, so that a broken schema is found now.
        Checker made = Checker.of(schema);
        this.checker = length > QUICK_TO_COMPILE_CHARS ? made : null;
    }

    CompiledSchema(ObjectNode original, Cache<ObjectNode, Checker> shared) {
        this.original = original;
        this.warnings = () -> faultsOf(CanonicalSchema.of(original));
        this.shared = shared;
    }

    private static List<String> faultsOf(CanonicalSchema schema) {
        return schema.changes().stream()
                .filter(CanonicalSchema.Change::fault)
                .limit(MAX_WARNINGS)
                .map(change -> "#" + Excerpt.of(change.pointer()) + ": " + change.text())
                .toList();
    }

    private Checker checker() {
        Checker known = shared == null ? checker : shared.getIfPresent(original);
        if (known == null) {
            known = Checker.of(CanonicalSchema.of(original));
            if (shared == null) {
                checker = known;
            } else {
                shared.put(original, known);
            }
        }
        return known;
    }

    /** What was wrong with the schema and is ignored. Its other constraints hold. */
    public List<String> warnings() {
        return warnings.get();
    }

    /** One sentence for each rule that {@code value} breaks, up to a limit; empty if it is valid. */
    public List<String> violations(JsonNode value) {
        return check(value, false).violations();
    }

    /** {@code value} with a model's mistakes repaired; the same instance if it is valid. */
    public JsonNode repair(JsonNode value) {
        return check(value, true).value();
    }

    /** Like {@link #check}, but gives up and returns null after about a millisecond's work. */
    public @Nullable Verdict checkQuickly(JsonNode value, boolean repair) {
        return checkQuickly(value, repair, Map.of());
    }

    public @Nullable Verdict checkQuickly(JsonNode value, boolean repair, Map<String, String> aliases) {
        // The library compiles each definition as it is first reached, which the budget does not count.
        if (shared != null) {
            return null;
        }
        try {
            return judge(value, repair, aliases, WorkBudget.quick(value));
        } catch (WorkBudget.ExhaustedException | StackOverflowError tooCostly) {
            return null;
        }
    }

    /** Checks {@code value}, repairing it if asked to and it is invalid. A value too costly to check is refused. */
    public Verdict check(JsonNode value, boolean repair) {
        return check(value, repair, Map.of());
    }

    /** The same, with violations that call top-level properties by their {@code aliases}. */
    public Verdict check(JsonNode value, boolean repair, Map<String, String> aliases) {
        try {
            return judgeOrRefuse(value, repair, aliases);
        } catch (StackOverflowError e) {
            return checkOnADeepStack(value, repair, aliases);
        }
    }

    private Verdict checkOnADeepStack(JsonNode value, boolean repair, Map<String, String> aliases) {
        Reservation memory = requireNonNullElse(Reservation.current(), Reservation.UNLIMITED);
        Executor deepStack = task -> new Thread(null, task, "toolbridge-deep-validation", DEEP_STACK_BYTES).start();
        return CompletableFuture.supplyAsync(
                        () -> {
                            try {
                                return memory.meter(() -> judgeOrRefuse(value, repair, aliases));
                            } catch (StackOverflowError e) {
                                return Verdict.givenUp(
                                        value,
                                        "the value is too long or too deeply nested to check against the schema");
                            }
                        },
                        deepStack)
                .join();
    }

    private Verdict judgeOrRefuse(JsonNode value, boolean repair, Map<String, String> aliases) {
        try {
            return judge(value, repair, aliases, WorkBudget.full(value));
        } catch (WorkBudget.ExhaustedException e) {
            return Verdict.givenUp(value, requireNonNull(e.getMessage()));
        }
    }

    private Verdict judge(JsonNode value, boolean repair, Map<String, String> aliases, WorkBudget budget) {
        Checker compiled = checker();
        List<Error> errors = compiled.validator().errors(compiled.root(), value, budget);
        if (errors.isEmpty()) {
            return new Verdict(value, List.of());
        }
        return repair
                ? judge(
                        new ArgumentRepair(compiled.validator(), budget).repair(compiled.root(), value),
                        false,
                        aliases,
                        budget)
                : new Verdict(value, new Violations(aliases).of(errors));
    }
}

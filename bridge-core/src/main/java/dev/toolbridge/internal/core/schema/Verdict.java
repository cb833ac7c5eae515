package dev.toolbridge.internal.core.schema;

import java.util.List;
import tools.jackson.databind.JsonNode;

/**
 * The outcome of checking a value.
 *
 * @param value the value that was judged: the one given, or its repaired copy
 * @param violations one sentence for each rule that it breaks, up to a limit; empty if it is valid
 * @param settled false if the check was given up as too costly; the one violation then says so
 */
public record Verdict(JsonNode value, List<String> violations, boolean settled) {
    Verdict(JsonNode value, List<String> violations) {
        this(value, violations, true);
    }

    static Verdict givenUp(JsonNode value, String why) {
        return new Verdict(value, List.of(why), false);
    }
}

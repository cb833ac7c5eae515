package dev.toolbridge.internal.conformance.bridge;

import java.util.List;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** One way in to a bridge. Methods throw {@link Skipped} if the bridge has no such API, and may run on any thread. */
interface BridgeApi {
    /** A tool as the caller sees it. */
    record Listed(String name, String description, JsonNode schema, JsonNode raw) {}

    /** {@code arguments} is JSON text, and may be broken only where the API has the trait {@code argumentText}. */
    record Call(String id, String name, String arguments) {}

    /**
     * A result as the caller sees it.
     *
     * @param raw all that came with it, since media may stand apart from the result
     */
    record Result(String id, String text, boolean error, JsonNode raw) {}

    /** What cases may ask for under {@code needs}. */
    Set<String> traits();

    /** The names that the caller's protocol allows. */
    String namePattern();

    List<Listed> tools();

    /** Makes the calls as one caller, in one turn. */
    List<Result> call(List<Call> calls);
}

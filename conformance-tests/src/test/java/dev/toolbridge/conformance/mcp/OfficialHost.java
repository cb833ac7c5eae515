package dev.toolbridge.conformance.mcp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** A host built with the official TypeScript SDK of one era. */
final class OfficialHost {
    private OfficialHost() {}

    /** Connects as {@code plan} says, makes its calls, and returns their results. */
    static JsonNode run(JsonNode plan) {
        Run run = Run.of(List.of(Checkout.NODE, Checkout.script("official-host.js"), plan.toString()), "");
        assertThat(run.status()).as(run.err()).isZero();
        return Jsons.parse(run.out());
    }

    static List<String> texts(JsonNode results) {
        return results.valueStream()
                .map(result -> result.at("/content/0/text").asString())
                .toList();
    }
}

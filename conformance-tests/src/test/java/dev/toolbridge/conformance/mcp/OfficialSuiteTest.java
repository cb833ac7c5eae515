package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.UrlPrinter;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The official suite, with the bridge as a server and as a client. */
@Tag("npm")
@Isolated("Its scenarios allow as little as 200 ms, which other tests' load would use up")
class OfficialSuiteTest {
    @ParameterizedTest(name = "a {0} host and a {1} server: {2} scenarios")
    @CsvSource({"2025-11-25, 2025-11-25, 30", "2025-11-25, 2026-07-28, 30", "2026-07-28, 2026-07-28, 37"})
    void everyRequiredServerScenarioPasses(String revision, String fixtureRevision, int required) {
        try (UrlPrinter fixture = UrlPrinter.fixture();
                TestBridge bridge = TestBridge.serve(json(
                        "{'mcpServers':{'fixture':{'url':$,'prefix':'','protocolVersion':$}}}",
                        fixture.url(),
                        fixtureRevision))) {
            Run run = OfficialSuite.run("server", "--url", bridge.url("/mcp").toString(), "--requirements", revision);

            assertThat(run.status()).as(run.out() + run.err()).isZero();
            assertThat(run.out().lines().filter(line -> line.startsWith("✓ ")))
                    .as(run.out())
                    .hasSizeGreaterThanOrEqualTo(required);
            assertThat(run.out()).as("a scenario that is not required yet").contains("✓ json-schema-2020-12");
            if (revision.equals("2026-07-28")) {
                // The suite runs these without requiring them. The bridge serves a call that needs a task to a host
                // that takes none.
                assertThat(run.out().lines().filter(line -> line.matches("\\s*. tasks-.*")))
                        .as(run.out())
                        .hasSizeGreaterThanOrEqualTo(10)
                        .filteredOn(line -> !line.contains("✓"))
                        .isNotEmpty()
                        .allMatch(line -> line.contains("tasks-required-task-error"));
            }
        }
    }

    @ParameterizedTest(name = "{1} at {0}")
    @CsvSource({
        "2025-11-25, initialize", "2025-11-25, tools_call", "2025-11-25, elicitation-sep1034-client-defaults",
                "2025-11-25, sse-retry",
        "2026-07-28, tools_call", "2026-07-28, request-metadata", "2026-07-28, sep-2322-client-request-state",
                "2026-07-28, http-standard-headers",
        "2026-07-28, http-custom-headers", "2026-07-28, http-invalid-tool-headers",
                "2026-07-28, json-schema-ref-no-deref"
    })
    void everyRequiredClientScenarioPasses(String revision, String scenario) {
        OfficialSuite.assertClientPasses("--scenario", scenario, "--spec-version", revision);
    }
}

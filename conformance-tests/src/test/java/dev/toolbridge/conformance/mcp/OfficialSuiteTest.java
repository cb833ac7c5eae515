package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.UrlPrinter;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The official {@code @modelcontextprotocol/conformance} suite, with the bridge in each of its roles. */
@Tag("npm")
@Order(1)
@Execution(ExecutionMode.CONCURRENT)
class OfficialSuiteTest {
    private static Run suite(String... arguments) {
        return Run.of(
                Stream.concat(Stream.of(Checkout.NODE, Checkout.npmCommand("conformance")), Stream.of(arguments))
                        .toList(),
                "");
    }

    @ParameterizedTest(name = "a {0} host and a {1} server: {2} scenarios")
    @CsvSource({"2025-11-25, 2025-11-25, 30", "2025-11-25, 2026-07-28, 30", "2026-07-28, 2026-07-28, 37"})
    void everyRequiredServerScenarioPasses(String revision, String fixtureRevision, int required) {
        try (UrlPrinter fixture = UrlPrinter.fixture();
                TestBridge bridge = TestBridge.serve(json(
                        "{'mcpServers':{'fixture':{'url':$,'prefix':'','protocolVersion':$}}}",
                        fixture.url(),
                        fixtureRevision))) {
            Run run = suite("server", "--url", bridge.url("/mcp").toString(), "--requirements", revision);

            assertThat(run.status()).as(run.out() + run.err()).isZero();
            assertThat(run.out().lines().filter(line -> line.startsWith("✓ ")))
                    .as(run.out())
                    .hasSizeGreaterThanOrEqualTo(required);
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
        passes("--scenario", scenario, "--spec-version", revision);
    }

    static Stream<Arguments> requiredAuthScenarios() {
        List<String> both = List.of(
                "metadata-default",
                "metadata-var1",
                "metadata-var2",
                "metadata-var3",
                "basic-cimd",
                "scope-from-www-authenticate",
                "scope-from-scopes-supported",
                "scope-omitted-when-undefined",
                "scope-step-up",
                "scope-retry-limit",
                "token-endpoint-auth-basic",
                "token-endpoint-auth-post",
                "token-endpoint-auth-none",
                "pre-registration");
        List<String> stateless = List.of(
                "resource-mismatch",
                "offline-access-scope",
                "offline-access-not-supported",
                "authorization-server-migration",
                "iss-supported",
                "iss-not-advertised",
                "iss-supported-missing",
                "iss-wrong-issuer",
                "iss-unexpected",
                "iss-normalized",
                "metadata-issuer-mismatch");
        return Stream.concat(
                both.stream().map(scenario -> Arguments.of("2025-11-25", scenario)),
                Stream.concat(both.stream(), stateless.stream()).map(scenario -> Arguments.of("2026-07-28", scenario)));
    }

    @ParameterizedTest(name = "auth/{1} at {0}")
    @MethodSource("requiredAuthScenarios")
    void everyRequiredAuthScenarioPasses(String revision, String scenario) {
        passes("--scenario", "auth/" + scenario, "--spec-version", revision);
    }

    @ParameterizedTest(name = "auth/{0}")
    @ValueSource(
            strings = {
                "client-credentials-basic",
                "client-credentials-jwt",
                "wif-jwt-bearer",
                "2025-03-26-oauth-metadata-backcompat",
                "2025-03-26-oauth-endpoint-fallback"
            })
    void optionalAuthScenariosPass(String scenario) {
        passes("--scenario", "auth/" + scenario);
    }

    private static void passes(String... selection) {
        String host = Checkout.NODE + " " + Checkout.script("scenario-host.js") + " "
                + String.join(" ", Checkout.toolbridge(List.of()));

        Run run =
                suite(Stream.concat(Stream.of("client", "--command", host, "--timeout", "90000"), Stream.of(selection))
                        .toArray(String[]::new));

        assertThat(run.status()).as(run.out() + run.err()).isZero();
        assertThat(run.out() + run.err()).contains("OVERALL: PASSED");
    }
}

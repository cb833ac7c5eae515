package dev.toolbridge.conformance.mcp;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The official suite's scenarios for a client that uses OAuth. */
@Tag("npm")
@Order(1)
@Execution(ExecutionMode.CONCURRENT)
class OfficialAuthSuiteTest {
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
        OfficialSuite.assertClientPasses("--scenario", "auth/" + scenario, "--spec-version", revision);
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
        OfficialSuite.assertClientPasses("--scenario", "auth/" + scenario);
    }
}

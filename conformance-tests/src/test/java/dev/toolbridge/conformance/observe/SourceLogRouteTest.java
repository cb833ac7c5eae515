package dev.toolbridge.conformance.observe;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.TestBridge;
import org.junit.jupiter.api.Test;

class SourceLogRouteTest {
    private static final String CRASH =
            "echo Usage: crm; echo \"Refused $CRM_TOKEN, $2 and $DB in $REGION\" >&2; exit 3";

    @Test
    void aKeyWithEveryToolReadsTheLastWordsOfAServerWithoutItsSecrets() {
        try (TestBridge bridge = TestBridge.serve(json("""
                {'mcpServers':{'crm':{'command':'sh','args':['-c',$,'sh','--api-key','from-a-flag'],
                   'env':{'CRM_TOKEN':'from-a-variable','DB':'pg://app:from-a-url@db','REGION':'north-west'}}},
                 'keys':{'admin':{'key':'admin-secret'},'narrow':{'key':'narrow-secret','tools':['crm__*']}}}""", CRASH))) {
            String route = "/console/data/log?source=";

            assertThat(bridge.get(route + "crm", "x-api-key", "admin-secret").body())
                    .containsSubsequence(
                            "Starting sh",
                            "Refused (hidden), (hidden) and pg://app:(hidden)@db in north-west",
                            "Failed: it exited with status 3")
                    .contains("Usage: crm");
            assertThat(bridge.get(route + "crm", "x-api-key", "narrow-secret").status())
                    .isEqualTo(403);
            assertThat(bridge.get(route + "other", "x-api-key", "admin-secret").status())
                    .isEqualTo(404);
        }
    }
}

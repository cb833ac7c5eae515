package dev.toolbridge.internal.adapters.mcp.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Quota;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

class RequestStatesTest {
    private static final Instant ISSUED = Instant.parse("2026-01-01T00:00:00Z");
    private static final RequestOrigin CALLER = RequestOrigin.of(Scope.ALL, Principal.ANONYMOUS, name -> null);
    private static final RpcMessage.Request CALL = call("{\"a\":1,\"b\":2}");

    private final String state = at(ISSUED).seal(Json.object().put("ticket", "t"), CALLER, CALL);

    private static RequestStates at(Instant now) {
        RequestStates states = new RequestStates(Clock.fixed(now, ZoneOffset.UTC));
        states.useKey(new byte[32]);
        return states;
    }

    private static RpcMessage.Request call(String arguments) {
        return new RpcMessage.Request(
                RequestId.of(1), "tools/call", Json.object().put("name", "t").set("arguments", Json.parse(arguments)));
    }

    private static JsonNode open(Instant now, String text, RequestOrigin origin, RpcMessage.Request request) {
        return at(now).open(StringNode.valueOf(text), origin, request);
    }

    @Test
    void aStateExpires() {
        Instant last = ISSUED.plus(Question.TIME_TO_ANSWER);
        assertThat(open(last, state, CALLER, CALL).path("ticket").asString()).isEqualTo("t");
        assertThatThrownBy(() -> open(last.plusMillis(1), state, CALLER, CALL))
                .isInstanceOf(RpcError.class)
                .hasMessageContaining("expired");
    }

    @Test
    void noCharacterCanBeChangedOrCutOff() {
        for (int i = 0; i < state.length(); i++) {
            String cut = state.substring(0, i);
            String changed = cut + (state.charAt(i) == 'A' ? 'B' : 'A') + state.substring(i + 1);
            assertThatThrownBy(() -> open(ISSUED, cut, CALLER, CALL)).isInstanceOf(RpcError.class);
            assertThatThrownBy(() -> open(ISSUED, changed, CALLER, CALL)).isInstanceOf(RpcError.class);
        }
    }

    @Test
    void aStateIsBoundToTheKeyAndTheArgumentsButNotTheirOrder() {
        Principal another = new Principal("other", "other", Grants.ALL, () -> Quota.UNLIMITED, () -> true);
        assertThat(open(ISSUED, state, CALLER, call("{\"b\":2,\"a\":1}")).has("ticket"))
                .isTrue();
        assertThatThrownBy(() -> open(ISSUED, state, CALLER, call("{\"a\":1,\"b\":3}")))
                .isInstanceOf(RpcError.class);
        assertThatThrownBy(() -> open(ISSUED, state, RequestOrigin.of(Scope.ALL, another, name -> null), CALL))
                .isInstanceOf(RpcError.class);
    }
}

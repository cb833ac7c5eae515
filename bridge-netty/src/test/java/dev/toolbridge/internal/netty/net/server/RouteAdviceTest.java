package dev.toolbridge.internal.netty.net.server;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.mockito.Mockito;

class RouteAdviceTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            /chat/completions             | did you mean /v1/chat/completions? Then the client's base URL must end in /v1
            /servers/a/chat/completions   | did you mean /v1/chat/completions? Then the client's base URL must end in /v1
            /models/g:generateContent     | did you mean /v1beta/models/{name}:generateContent? Then the client's base URL must end in /v1beta
            /v1/v1/messages               | did you mean /v1/messages? Then leave /v1 out of the client's base URL
            /api/v1/chat/completions      | did you mean /v1/chat/completions? Then leave /api out of the client's base URL
            /v1/mcp                       | did you mean /mcp? Then leave /v1 out of the client's base URL
            /v1/chat/completion           | did you mean /v1/chat/completions?
            /mpc                          | did you mean /mcp?
            /v1/embeddings                | The console at / shows how
            """)
    void aPathWithoutARouteGetsARemedy(String path, String remedy) {
        Router router = new Router(source -> true);
        Stream.of("/", "/mcp", "/v1/chat/completions", "/v1/messages", "/v1beta/models/{name}:generateContent")
                .forEach(route -> router.addForEachSource(route, Mockito.mock(Endpoint.class)));

        assertThatThrownBy(() -> router.find(path))
                .hasMessageStartingWith("There is no route " + path)
                .hasMessageEndingWith(remedy);
    }
}

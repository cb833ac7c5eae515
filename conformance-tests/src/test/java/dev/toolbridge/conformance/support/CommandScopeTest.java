package dev.toolbridge.conformance.support;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.netty.net.Environment;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.PrintStream;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.slf4j.LoggerFactory;

/** The checks that {@link TestBridge} makes at its close can fail, and only for the bridge at fault. */
class CommandScopeTest {
    private final ByteArrayOutputStream log = new ByteArrayOutputStream();
    private final PrintStream err = new PrintStream(log, true, UTF_8);
    private final CommandScope scope =
            new CommandScope(new Environment(Map.of(), InputStream.nullInputStream(), err, err));

    @Test
    void aBufferCountsAgainstTheCommandThatTookIt() {
        ByteBuf buffer = CompletableFuture.supplyAsync(
                        ByteBufAllocator.DEFAULT::buffer,
                        work -> scope.newThread(work).start())
                .join();
        assertThat(scope.hasUnreleasedBuffers()).isTrue();
        TestBridge.serve(json("{}")).close();
        buffer.release();
        assertThat(scope.hasUnreleasedBuffers()).isFalse();
    }

    @Test
    void theLogHasWhatTheCommandsThreadsSayAndNothingElse() {
        TestBridge.serve(json("{}")).close();
        scope.newThread(() -> new Thread(() -> {
                            LoggerFactory.getLogger("dev.toolbridge.Example").debug("unwanted");
                            throw new IllegalStateException("broken");
                        })
                        .start())
                .start();
        Waiting.soon().untilAsserted(() -> assertThat(log.toString(UTF_8)).contains("broken", "\n\tat "));
        assertThat(log.toString(UTF_8)).doesNotContain("Listening", "unwanted");
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aChildBelongsToTheBridgeThatStartedIt() {
        try (TestBridge parent =
                        TestBridge.launch(json("{'mcpServers':{'s':{'command':'sed','args':['d']}}}"), Map.of());
                TestBridge other = TestBridge.serve(json("{}"))) {
            Waiting.soon().until(() -> parent.descendants().size() == 1);
            assertThat(other.descendants()).isEmpty();
        }
    }
}

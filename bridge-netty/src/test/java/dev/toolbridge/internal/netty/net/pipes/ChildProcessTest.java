package dev.toolbridge.internal.netty.net.pipes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.netty.net.Environment;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;

@DisabledOnOs(OS.WINDOWS)
class ChildProcessTest {
    private static final int KILLED = 137;

    @Test
    void isSignalledEvenIfFindingItTookAllTheTime() throws IOException, InterruptedException {
        Command command = new Command("sleep", List.of("30"), Map.of(), Path.of("."));
        ChildProcess child = ChildProcess.start("sleeper", command, Environment.system(), line -> {});

        child.signal(ProcessHandle::destroyForcibly, Duration.ZERO);

        assertThat(child.exit().join()).isEqualTo(KILLED);
    }
}

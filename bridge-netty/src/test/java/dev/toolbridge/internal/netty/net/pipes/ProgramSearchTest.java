package dev.toolbridge.internal.netty.net.pipes;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Windows' rules are tried on this machine's file system. */
class ProgramSearchTest {
    private static final ProgramSearch WINDOWS = new ProgramSearch(true);

    @TempDir
    Path root;

    private Path file(String name) throws IOException {
        Path file = root.resolve(name);
        Files.createDirectories(file.getParent());
        return Files.createFile(file);
    }

    @Test
    void npxIsItsBatchFileOnWindows() throws IOException {
        file("git/npx");
        file("Program Files/nodejs/npx");
        file("Program Files/nodejs/npx.ps1");
        Path batch = file("Program Files/nodejs/npx.cmd");
        String path = WINDOWS.searchPath(Map.of("Path", root + "/git;;bad\0name;\"" + batch.getParent() + "\""));
        assertThat(WINDOWS.onPath("npx", path)).isEqualTo(batch);
        assertThat(WINDOWS.onPath("npx.cmd", path)).isEqualTo(batch);
        assertThat(WINDOWS.in(root.toString(), "Program Files/nodejs/npx")).isEqualTo(batch);
        assertThat(WINDOWS.onPath("uvx", path)).isNull();
    }

    @Test
    void anEarlierFolderWinsAndThenAProgramOverABatchFile() throws IOException {
        Path early = file("a/python3.12.cmd");
        file("b/python3.12.cmd");
        Path program = file("b/python3.12.exe");
        assertThat(WINDOWS.onPath("python3.12", root + "/a;" + root + "/b")).isEqualTo(early);
        assertThat(WINDOWS.onPath("python3.12", root + "/b;" + root + "/a")).isEqualTo(program);
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void elsewhereItIsTheFirstExecutableOfJustThatName() throws IOException {
        file("a/npx");
        assertThat(file("a/npx.cmd").toFile().setExecutable(true)).isTrue();
        Path script = file("b/npx");
        assertThat(script.toFile().setExecutable(true)).isTrue();
        ProgramSearch unix = new ProgramSearch(false);
        assertThat(unix.onPath("npx", root + "/a:" + root + "/b")).isEqualTo(script);
        assertThat(unix.searchPath(Map.of("Path", "x"))).isNull();
    }
}

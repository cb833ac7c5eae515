package dev.toolbridge.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.Waiting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The archive, unpacked outside the checkout under a name with a space, and run through a link as docs/install.md says. */
@Order(2)
class ReleaseArchiveTest {
    @TempDir
    static Path outside;

    private static String name;
    private static Path home;
    private static String launcher;

    @BeforeAll
    static void unpack() throws IOException {
        assumeTrue(System.getProperty("quick") == null, "-Dquick builds no archive");
        name = "toolbridge-" + System.getProperty("project.version");
        Path folder = Files.createDirectory(outside.resolve("my tools"));
        assertThat(run("tar", "-xzf", built(".tar.gz").toString(), "-C", folder.toString())
                        .status())
                .isZero();
        home = folder.resolve(name);
        launcher = Files.createSymbolicLink(outside.resolve("toolbridge"), home.resolve("bin/toolbridge"))
                .toString();
    }

    @Test
    void tellsItsVersionAndCommands() {
        assertThat(run(launcher, "--version").out()).isEqualToIgnoringCase(name.replaceFirst("-", " ") + "\n");
        assertThat(run(launcher, "--help").out()).contains("demo", "serve", "conformance", "completion");
        Run help = run(launcher, "conformance", "mcp", "--help");
        assertThat(help.out()).contains("--baseline", "${VAR}");
        assertThat(help.status()).isZero();
        assertThat(run(launcher, "conformance").status()).isEqualTo(2);
    }

    @Test
    void runsTheDemo() throws IOException, InterruptedException {
        Path log = outside.resolve("demo.log");
        Process demo = new ProcessBuilder(launcher, "demo", "--port", "0")
                .directory(outside.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            Waiting.soon().until(() -> !demo.isAlive() || Files.readString(log).contains("Serving on"));
            assertThat(Files.readString(log))
                    .contains("\"tool_call_id\":\"call_1\"", "\"structuredContent\"", "Serving on")
                    .doesNotContain("Error");
        } finally {
            demo.destroy();
        }
        assertThat(demo.waitFor()).isZero();
    }

    @Test
    void testsItsOwnBridge() {
        Run run = run(launcher, "conformance", "bridge", "--strict", "--only", "*.call");
        assertThat(run.out()).as(run.err()).endsWith("\n10 pass, 0 fail\n");
        assertThat(run.status()).isZero();
    }

    @Test
    void completesCommandsAndFlags() throws IOException {
        Path script = home.resolve("completion/toolbridge.bash");
        assertThat(run(launcher, "completion").out()).isEqualTo(Files.readString(script));
        Run run = run("bash", "-c", """
                source "$0"
                complete_line() {
                  COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE="$*"
                  _complete_toolbridge
                  echo "${COMPREPLY[*]}"
                }
                complete_line toolbridge dem
                complete_line toolbridge conformance provider --mo
                """, script.toString());
        assertThat(run.out().lines()).containsExactly("demo", "--model");
    }

    @Test
    void theZipHoldsTheSameWithALauncherForWindows() throws IOException {
        try (ZipFile zip = new ZipFile(built(".zip").toFile());
                Stream<Path> unpacked = Files.walk(home)) {
            assertThat(zip.stream().filter(entry -> !entry.isDirectory()).map(ZipEntry::getName))
                    .containsExactlyInAnyOrderElementsOf(unpacked.filter(Files::isRegularFile)
                            .map(file -> home.getParent().relativize(file).toString())
                            .toList())
                    .contains(name + "/docs/install.md");
        }
        assertThat(Files.readString(home.resolve("bin/toolbridge.cmd"))).startsWith("@echo off\r\n");
    }

    @Test
    void theLinksOfItsManualStayInsideIt() throws IOException {
        try (Stream<Path> files = Files.walk(home)) {
            assertThat(files.filter(file -> file.toString().endsWith(".md")))
                    .contains(home.resolve("README.md"))
                    .allSatisfy(page -> new DocLinksTest().linksResolve(page));
        }
    }

    @Test
    void saysWhatIsMissing() throws IOException {
        Path copy = Files.copy(
                home.resolve("bin/toolbridge"),
                Files.createDirectories(outside.resolve("copy/bin")).resolve("toolbridge"));
        assertThat(run("sh", copy.toString(), "--version").err()).contains("link to this script");
        Run noJava = run("env", "JAVA_HOME=" + outside, launcher, "--version");
        assertThat(noJava.err()).contains("install Java");
        assertThat(noJava.status()).isEqualTo(2);
    }

    private static Path built(String extension) {
        return Checkout.MODULE.resolve("target").resolve(name + extension);
    }

    private static Run run(String... command) {
        List<String> fromOutside = new ArrayList<>(List.of("sh", "-c", "cd \"$0\" && exec \"$@\"", outside.toString()));
        fromOutside.addAll(List.of(command));
        return Run.of(fromOutside, "");
    }
}

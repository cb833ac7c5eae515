package dev.toolbridge.conformance.manual;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.partitioningBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Executables;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.Sandbox;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the manual's marked {@linkplain CodeBlock blocks} against the demo, each page from top to bottom in a home of its own.
 *
 * <p>{@code -Dpage=NAME} picks one page. A Python block whose packages are missing is compiled and then skipped; {@code
 * -Dpython=PATH} names an interpreter that has them.
 */
@Tag("npm")
@Order(1)
@EnabledOnOs(value = OS.LINUX, architectures = "amd64")
class SnippetsTest {
    private static final String DOCUMENTED_ADDRESS = "127.0.0.1:8750";
    private static final Path MODULES = Checkout.MODULE.resolve("node_modules");

    private static TestBridge demo;

    @TempDir
    private static Path homes;

    @BeforeAll
    static void start() {
        demo = TestBridge.demo();
    }

    @AfterAll
    static void stop() {
        demo.close();
    }

    @TestFactory
    List<DynamicTest> snippets() throws IOException {
        List<DynamicTest> tests = new ArrayList<>();
        for (Path page : Checkout.pages()) {
            String name = Checkout.ROOT.relativize(page).toString();
            List<CodeBlock> marked = CodeBlock.of(page).stream()
                    .filter(block -> !block.words().isEmpty())
                    .toList();
            if (!marked.isEmpty() && name.contains(System.getProperty("page", ""))) {
                Sandbox sandbox = sandbox();
                marked.forEach(
                        block -> tests.add(dynamicTest(name + ":" + block.line(), () -> follow(block, sandbox))));
            }
        }
        assertThat(tests).isNotEmpty();
        return tests;
    }

    /** With the commands and npm packages that a reader would have installed. */
    private static Sandbox sandbox() throws IOException {
        Sandbox sandbox = new Sandbox(demo, Files.createTempDirectory(homes, "home"));
        String toolbridge = Checkout.toolbridge(List.of()).stream()
                .map(word -> "'" + word + "'")
                .collect(joining(" "));
        install("toolbridge", "exec " + toolbridge + " \"$@\"", sandbox);
        // No registry is reachable, so "npx -y PACKAGE" runs the installed one.
        install("npx", """
                folder=$HOME/node_modules/$2
                shift 2
                exec node "$folder/$(node -p "Object.values(require('$folder/package.json').bin)[0]")" "$@"
                """, sandbox);
        Path bin = sandbox.home().resolve("bin");
        Files.createSymbolicLink(bin.resolve("node"), Path.of(Checkout.NODE));
        Files.createSymbolicLink(bin.resolve("opencode"), MODULES.resolve("opencode-linux-x64/bin/opencode"));
        Files.createSymbolicLink(sandbox.home().resolve("node_modules"), MODULES);
        return sandbox;
    }

    private static void install(String command, String script, Sandbox sandbox) throws IOException {
        sandbox.with("bin/" + command, "#!/bin/sh\n" + script);
        Executables.make(sandbox.home().resolve("bin/" + command));
    }

    private static void follow(CodeBlock block, Sandbox sandbox) throws Exception {
        String code = block.code().replace(DOCUMENTED_ADDRESS, demo.url("").getAuthority());
        if (!block.runs()) {
            String file = block.file().orElseThrow(() -> new AssertionError("Unknown marks: " + block.words()));
            sandbox.with(file.startsWith("~/") ? file.substring(2) : "project/" + file, code);
            return;
        }
        assertThat(block.expectedOutput()).as("its \"prints:\" comments").isNotEmpty();
        Run run = run(block.language(), code, sandbox);
        assumeFalse(run.err().contains("ModuleNotFoundError"), run.err());
        assertThat(run.status()).as(code + run.out() + run.err()).isZero();
        assertThat(run.out()).as(code + run.err()).contains(block.expectedOutput());
    }

    private static Run run(String language, String code, Sandbox sandbox) throws Exception {
        List<String> command = new ArrayList<>(
                switch (language) {
                    case "sh" -> List.of("sh", "-e");
                    case "js" -> List.of(Checkout.NODE);
                    case "python" -> List.of(System.getProperty("python", "python3"));
                    case "java" ->
                        List.of(
                                Checkout.JAVA,
                                "-XX:+UseSerialGC",
                                "-XX:TieredStopAtLevel=1",
                                "-cp",
                                System.getProperty("java.class.path"));
                    default -> throw new AssertionError("No way to run " + language);
                });
        String file = "snippet." + (language.equals("js") ? "mjs" : language);
        sandbox.with(file, language.equals("java") ? asProgram(code) : code);
        command.add(sandbox.home().resolve(file).toString());
        return sandbox.run(
                Map.of(
                        "PATH",
                        String.join(
                                ":",
                                sandbox.home().resolve("bin").toString(),
                                MODULES.resolve(".bin").toString(),
                                System.getenv("PATH")),
                        // Spares gemini-cli its second start.
                        "GEMINI_CLI_NO_RELAUNCH",
                        "true"),
                command.toArray(String[]::new));
    }

    /** A Java block is a whole program, or imports and the statements of one. */
    private static String asProgram(String code) {
        if (code.contains("static void main(")) {
            return code;
        }
        Map<Boolean, String> lines =
                code.lines().collect(partitioningBy(line -> line.startsWith("import "), joining("\n")));
        return """
                %s
                class Snippet {
                    public static void main(String[] arguments) throws Exception {
                %s
                    }
                }""".formatted(lines.get(true), lines.get(false));
    }
}

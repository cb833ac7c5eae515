package dev.toolbridge.internal.netty.app.check;

import static dev.toolbridge.internal.netty.app.check.Finding.Section.SOURCES;

import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.SourceStatus;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.UnmatchedGlobs;
import dev.toolbridge.internal.netty.app.Survey;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How each source is doing, and what to do about one that has failed. */
final class SourceCheck {
    private static final int LINES_OF_OUTPUT = 8;
    private static final int MAX_LINE_LENGTH = 200;
    private static final int NAMES_SHOWN = 2;
    private static final Predicate<String> NAMES_AN_ERROR =
            Pattern.compile("(?i)(error|exception|fatal|panic):").asPredicate();

    private SourceCheck() {}

    static Stream<Finding> of(Config config, Survey survey) {
        return survey.sources().stream().flatMap(source -> {
            List<CatalogTool> tools = survey.catalog().tools().stream()
                    .filter(tool -> tool.mount().name().equals(source.name()))
                    .toList();
            String error = source.error();
            Finding outcome = error == null ? ready(source, tools) : failed(source, error, config);
            // Compiling the schemas of a catalog that is too large to list would take minutes.
            Stream<Finding> ofSchemas = tools.stream()
                    .filter(tool -> survey.catalog().listingRefusal().isEmpty())
                    .flatMap(tool -> tool.inputSchema().warnings().stream()
                            .map(warning ->
                                    Finding.warning(SOURCES, source.name(), tool.name() + ": " + warning, null)));
            return Stream.of(Stream.of(outcome), faults(source), ofSchemas).flatMap(Function.identity());
        });
    }

    private static Finding ready(SourceStatus source, List<CatalogTool> tools) {
        String names = tools.stream()
                .limit(NAMES_SHOWN)
                .map(CatalogTool::name)
                .collect(Collectors.joining(", ", " (", tools.size() > NAMES_SHOWN ? ", ...)" : ")"));
        return Finding.ok(
                SOURCES, source.name(), "ready, " + source.tools() + " tools" + (tools.isEmpty() ? "" : names));
    }

    private static Stream<Finding> faults(SourceStatus source) {
        Stream<Finding> leftOut = source.brokenTools().entrySet().stream()
                .map(
                        tool -> Finding.problem(
                                SOURCES,
                                source.name(),
                                tool.getKey() + ": LEFT OUT: " + tool.getValue(),
                                "correct the definition, or leave it out with \"disabledTools\" or an OpenAPI service's \"exclude\""));
        Stream<Finding> warnings = source.warnings().stream().map(warning -> {
            if (!UnmatchedGlobs.isOne(warning)) {
                return Finding.warning(SOURCES, source.name(), warning, null);
            }
            int end = warning.indexOf("; ", warning.indexOf("\" matches no "));
            return Finding.problem(SOURCES, source.name(), warning.substring(0, end), warning.substring(end + 2));
        });
        return Stream.concat(leftOut, warnings);
    }

    private static Finding failed(SourceStatus source, String error, Config config) {
        McpServerConfig.Address address = config.mcpServers().stream()
                .filter(server -> server.name().equals(source.name()))
                .map(McpServerConfig::address)
                .findFirst()
                .orElse(null);
        List<String> output =
                source.lastOutput().stream().filter(line -> !line.isBlank()).toList();
        return Finding.problem(SOURCES, source.name(), "FAILED: " + error, fix(source.name(), address, error, output))
                .withOutput(excerpt(output));
    }

    /** The last lines but for a stack trace's frames, after the line that names the error if that stands further up. */
    private static List<String> excerpt(List<String> output) {
        List<String> lines = output.stream()
                .filter(line -> !line.matches("\\s+at .*"))
                .map(line -> Excerpt.of(line, MAX_LINE_LENGTH))
                .toList();
        int start = Math.max(0, lines.size() - LINES_OF_OUTPUT);
        List<String> last = lines.subList(start, lines.size());
        Stream<String> earlier = last.stream().anyMatch(NAMES_AN_ERROR)
                ? Stream.empty()
                : lines.subList(0, start).stream().filter(NAMES_AN_ERROR).reduce((first, next) -> next).stream()
                        .flatMap(line -> Stream.of(line, "..."));
        return Stream.concat(earlier, last.stream()).toList();
    }

    private static String fix(
            String name, McpServerConfig.@Nullable Address address, String error, List<String> output) {
        if (address instanceof McpServerConfig.Unresolved) {
            return "correct the host's entry that \"from\" refers to, or give this one a \"command\" or a \"url\" of its own";
        }
        if (error.contains("no answer within")) {
            return "see that it speaks MCP"
                    + (address instanceof McpServerConfig.Child ? " on standard input and output" : "")
                    + "; if it is only slow to start, raise \"startTimeout\"";
        }
        if (address instanceof McpServerConfig.Child) {
            if (error.contains("cannot start it")) {
                return error.contains("the folder")
                        ? "create the folder, or correct \"cwd\""
                        : "install the program, or give its full path as \"command\"";
            }
            return (output.isEmpty() ? "run its command in a terminal to see why" : "see its last lines above")
                    + "; it gets only the variables in its \"env\", and a few such as PATH";
        }
        if (error.contains("toolbridge login")) {
            return "run toolbridge login " + name + ", or give a token under \"headers\"";
        }
        return Remedies.forConnection(error, "its address")
                .orElseGet(() -> error.matches("(?s).*(\\b40[13]\\b|refused with).*")
                        ? "correct the credentials under \"headers\" or \"oauth\""
                        : "see that the config has its whole address"
                                + (address == null ? "" : ", which often ends in /mcp or /sse"));
    }
}

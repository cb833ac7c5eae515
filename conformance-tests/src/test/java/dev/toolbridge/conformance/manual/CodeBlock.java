package dev.toolbridge.conformance.manual;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * A fenced block of a Markdown page. Words after its language, which renderers hide, say what {@link SnippetsTest} does with
 * it: {@code run} runs it, and {@code file=PATH} writes it for the blocks further down.
 */
record CodeBlock(long line, String language, List<String> words, String code) {
    private static final Pattern FENCED =
            Pattern.compile("^```(\\w*)([^\\n]*)\\n(.*?)^```", Pattern.MULTILINE | Pattern.DOTALL);
    private static final Pattern PRINTS = Pattern.compile("(?://|#) prints: (.+)");
    private static final String FILE = "file=";

    static List<CodeBlock> of(Path page) throws IOException {
        String text = Files.readString(page);
        return FENCED.matcher(text)
                .results()
                .map(block -> new CodeBlock(
                        text.substring(0, block.end(1)).lines().count(),
                        block.group(1),
                        block.group(2).isBlank()
                                ? List.of()
                                : List.of(block.group(2).strip().split(" +")),
                        block.group(3)))
                .toList();
    }

    boolean runs() {
        return words.contains("run");
    }

    Optional<String> file() {
        return words.stream()
                .filter(word -> word.startsWith(FILE))
                .map(word -> word.substring(FILE.length()))
                .findFirst();
    }

    /** What its {@code prints:} comments say that it prints. */
    List<String> expectedOutput() {
        return PRINTS.matcher(code).results().map(comment -> comment.group(1)).toList();
    }
}

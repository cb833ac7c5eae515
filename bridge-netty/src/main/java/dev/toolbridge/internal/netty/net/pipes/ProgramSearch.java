package dev.toolbridge.internal.netty.net.pipes;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds a program's file as a shell would. Java itself does not find {@code npx} on Windows, where it is a batch file. */
record ProgramSearch(boolean windows) {
    static final ProgramSearch HERE = new ProgramSearch(File.separatorChar == '\\');

    /** What Windows can start, in the order of its default PATHEXT. */
    private static final List<String> EXTENSIONS = List.of(".com", ".exe", ".bat", ".cmd");

    boolean isPath(String program) {
        return program.contains("/") || (windows && program.contains("\\"));
    }

    /** The PATH among {@code variables}, which Windows spells in any case. */
    @Nullable
    String searchPath(Map<String, String> variables) {
        return variables.entrySet().stream()
                .filter(variable -> windows
                        ? variable.getKey().equalsIgnoreCase("PATH")
                        : variable.getKey().equals("PATH"))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(null);
    }

    @Nullable
    Path onPath(String program, @Nullable String searchPath) {
        for (String folder : requireNonNullElse(searchPath, "").split(windows ? ";" : ":", -1)) {
            Path found = folder.isEmpty() ? null : in(windows ? folder.replace("\"", "") : folder, program);
            if (found != null) {
                return found;
            }
        }
        return null;
    }

    @Nullable
    Path in(String folder, String program) {
        try {
            return fileNames(program).stream()
                    .map(name -> Path.of(folder).resolve(name).toAbsolutePath())
                    .filter(file -> Files.isRegularFile(file) && (windows || Files.isExecutable(file)))
                    .findFirst()
                    .orElse(null);
        } catch (InvalidPathException noSuchName) {
            return null;
        }
    }

    /** Beside {@code npx.cmd} stands a bare {@code npx}, which is for Unix shells and cannot be started. */
    private List<String> fileNames(String program) {
        return !windows || EXTENSIONS.stream().anyMatch(program.toLowerCase(Locale.ROOT)::endsWith)
                ? List.of(program)
                : EXTENSIONS.stream().map(program::concat).toList();
    }
}

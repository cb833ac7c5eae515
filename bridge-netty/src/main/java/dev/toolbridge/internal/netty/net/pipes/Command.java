package dev.toolbridge.internal.netty.net.pipes;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.text.Redactor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What to run as a child process.
 *
 * @param environment its variables, beyond the few harmless ones that every child inherits
 */
public record Command(String program, List<String> arguments, Map<String, String> environment, Path workingDirectory) {
    private static final ProgramSearch SEARCH = ProgramSearch.HERE;

    /** What programs need to find their tools, their home, their locale and whom to trust. Nothing else may carry a secret across. */
    private static final Set<String> INHERITED = Set.of(
            "HOME",
            "LANG",
            "LANGUAGE",
            "LOGNAME",
            "PATH",
            "SHELL",
            "TERM",
            "TMPDIR",
            "TZ",
            "USER",
            "CURL_CA_BUNDLE",
            "NODE_EXTRA_CA_CERTS",
            "REQUESTS_CA_BUNDLE",
            "SSL_CERT_DIR",
            "SSL_CERT_FILE",
            "APPDATA",
            "COMSPEC",
            "HOMEDRIVE",
            "HOMEPATH",
            "LOCALAPPDATA",
            "PATHEXT",
            "PROCESSOR_ARCHITECTURE",
            "PROGRAMFILES",
            "SYSTEMDRIVE",
            "SYSTEMROOT",
            "TEMP",
            "TMP",
            "USERNAME",
            "USERPROFILE");

    private static final Pattern PROXY_VARIABLE = Pattern.compile("(https?|all|no)_proxy", Pattern.CASE_INSENSITIVE);

    private static final Pattern SECRET_VARIABLE = Pattern.compile("(.*_)?(KEY|PAT|PASS)");

    /** A flag with its value, as in {@code --token=x}. */
    private static final Pattern FLAG = Pattern.compile("(-[\\w-]+)(?:=(.*))?", Pattern.DOTALL);

    private static final Pattern URL_PASSWORD = Pattern.compile("://[^/@:\\s]*:([^/@\\s]+)@");

    /** The values of variables and flags that are named like secrets, and the passwords in URLs. */
    public List<String> secrets() {
        List<String> secrets = new ArrayList<>();
        environment.forEach((name, value) -> {
            if (Redactor.isSecretName(name) || SECRET_VARIABLE.matcher(name).matches()) {
                secrets.add(value);
            }
        });
        for (int i = 0; i < arguments.size(); i++) {
            Matcher flag = FLAG.matcher(arguments.get(i));
            if (flag.matches() && Redactor.isSecretName(flag.group(1))) {
                secrets.add(requireNonNullElse(flag.group(2), i + 1 < arguments.size() ? arguments.get(i + 1) : ""));
            }
        }
        Stream.concat(arguments.stream(), environment.values().stream())
                .flatMap(value -> URL_PASSWORD.matcher(value).results())
                .forEach(url -> secrets.add(url.group(1)));
        return secrets;
    }

    static boolean isInherited(String variable, String value) {
        if (PROXY_VARIABLE.matcher(variable).matches()) {
            // A user name may be a token just as well as the password.
            return !value.contains("@");
        }
        return INHERITED.contains(SEARCH.windows() ? variable.toUpperCase(Locale.ROOT) : variable)
                || variable.equals("LC_ALL")
                || variable.equals("LC_CTYPE");
    }

    /** The program's file, looked up on the child's own PATH first. */
    public Path executable() throws IOException {
        if (!Files.isDirectory(workingDirectory)) {
            throw new IOException("the folder " + workingDirectory + " does not exist");
        }
        boolean isPath = SEARCH.isPath(program);
        Path found = isPath
                ? SEARCH.in(workingDirectory.toString(), program)
                : find(program, SEARCH.searchPath(environment));
        if (found == null && !isPath) {
            found = find(program, System.getenv("PATH"));
        }
        if (found == null) {
            throw new IOException("the command \"" + program + "\" "
                    + (isPath ? "is not an executable file" : "was not found on the PATH"));
        }
        return found;
    }

    static @Nullable Path find(String name, @Nullable String searchPath) {
        return SEARCH.onPath(name, searchPath);
    }
}

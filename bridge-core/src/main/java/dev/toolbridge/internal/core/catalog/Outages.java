package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.text.Glob;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The sources that have never connected, as far as one scope may know of them: why a tool's name can be unknown. */
record Outages(List<CompiledOffering> offerings, Scope scope) {
    static final Outages NONE = new Outages(List.of(), Scope.ALL);

    private static final Pattern UNPORTABLE = Pattern.compile("[^a-zA-Z0-9_-]");

    /** A sentence, after a space, for each of them that could have had this tool. */
    String explain(String toolName) {
        return offerings.stream()
                .filter(compiled -> compiled.outage() != null && couldOffer(compiled.mount(), toolName))
                .map(compiled -> " The source " + compiled.mount().name() + " " + compiled.outage() + ".")
                .collect(Collectors.joining());
    }

    private boolean couldOffer(Mount mount, String toolName) {
        if (scope.source() != null) {
            return scope.source().equals(mount.name()) && isGranted(mount.publicName(toolName));
        }
        if (mount.prefix().isEmpty()) {
            // Any name could be one of its own, so a grant on the name is no sign of a grant on the source.
            return scope.grants().opensLibraryOf(mount.name(), new Glob("*"));
        }
        String start = mount.publicName("");
        return (toolName.startsWith(start)
                        || toolName.startsWith(UNPORTABLE.matcher(start).replaceAll("_")))
                && isGranted(toolName);
    }

    private boolean isGranted(String publicName) {
        return scope.grants().tools().stream().anyMatch(glob -> glob.matches(publicName));
    }
}

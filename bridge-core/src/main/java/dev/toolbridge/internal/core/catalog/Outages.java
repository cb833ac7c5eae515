package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.source.PersonalSource;
import dev.toolbridge.internal.core.text.Glob;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Why a tool's name can be unknown, as far as one scope may know: its source has never connected, or awaits a login.
 *
 * @param lister gives the catalog of a scope as it is later
 */
record Outages(List<CompiledOffering> offerings, Scope scope, Function<Scope, CompletableFuture<Catalog>> lister) {
    static final Outages NONE =
            new Outages(List.of(), Scope.ALL, any -> CompletableFuture.completedFuture(new Catalog(List.of())));

    private static final Pattern UNPORTABLE = Pattern.compile("[^a-zA-Z0-9_-]");

    /** A sentence, after a space, for each of them that could have had this tool. */
    String explain(String toolName) {
        return offerings.stream()
                .filter(compiled -> compiled.outage() != null && couldOffer(compiled.mount(), toolName))
                .map(compiled -> " " + sentence(compiled) + ".")
                .collect(Collectors.joining());
    }

    /** Why {@code source} has no tools, if it is down; null stands for every source. */
    List<String> of(@Nullable String source) {
        return offerings.stream()
                .filter(compiled ->
                        source == null || source.equals(compiled.mount().name()))
                .filter(compiled -> compiled.outage() != null
                        && couldOffer(compiled.mount(), compiled.mount().publicName("")))
                .map(Outages::sentence)
                .toList();
    }

    private static String sentence(CompiledOffering down) {
        return "The source " + down.mount().name() + " " + down.outage();
    }

    Outages withoutLogins() {
        return new Outages(
                offerings.stream().filter(compiled -> !awaitsLogin(compiled)).toList(), scope, lister);
    }

    private static boolean awaitsLogin(CompiledOffering compiled) {
        return compiled.offering().tools().contains(PersonalSource.LOGIN);
    }

    @Nullable
    PendingLogin loginFor(String toolName) {
        for (CompiledOffering compiled : offerings) {
            if (compiled.mount().source() instanceof PersonalSource source
                    && awaitsLogin(compiled)
                    && couldOffer(compiled.mount(), toolName)) {
                return new PendingLogin(compiled.mount(), source, user -> lister.apply(scope.forUser(user)));
            }
        }
        return null;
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

package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.User;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A change in one source's part of one list. */
public final class CatalogChange {
    private final Snapshot before;
    private final Snapshot after;
    private final String source;
    private final Federation.Section section;
    /** Null for a change that concerns everyone. */
    private final @Nullable User user;

    /** Many sessions have the same grants. */
    private final Map<Grants, Boolean> visibility = new HashMap<>();

    CatalogChange(Snapshot before, Snapshot after, String source, Federation.Section section, @Nullable User user) {
        this.user = user;
        this.before = before;
        this.after = after;
        this.source = source;
        this.section = section;
    }

    public Federation.Section section() {
        return section;
    }

    /** Whether the grants of {@code scope} show any difference. Its filters are its own choice, and are not asked. */
    public boolean isVisibleIn(Scope scope) {
        if ((scope.source() != null && !scope.source().equals(source))
                || (user != null && !user.equals(scope.user()))) {
            return false;
        }
        return scope.grants().isUnrestricted()
                || visibility.computeIfAbsent(
                        scope.grants(), grants -> !entries(before, grants).equals(entries(after, grants)));
    }

    private List<?> entries(Snapshot snapshot, Grants grants) {
        Catalog view = snapshot.view(Scope.of(null, grants));
        ExposedSource exposed = view.library().source(source);
        if (exposed == null) {
            return List.of();
        }
        List<?> entries = switch (section) {
            case TOOLS ->
                view.withAppTools().tools().stream()
                        .filter(tool -> tool.mount().name().equals(source))
                        .map(tool -> List.of(tool.definition(), tool.policy().shape()))
                        .toList();
            case PROMPTS -> exposed.prompts();
            case RESOURCES ->
                Stream.concat(exposed.resources().stream(), exposed.templates().stream())
                        .toList();
        };
        return entries.isEmpty() ? List.of() : List.of(exposed.mount().prefix(), entries);
    }
}

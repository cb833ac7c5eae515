package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Glob;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ArrayNode;

/**
 * The part of the catalog that a request sees.
 *
 * @param source one source, whose names then have no prefix; null for all
 * @param filters a tool is visible if one glob of every filter matches it, so a filter can only narrow
 * @param searched whether the tools are offered through a search tool and a call tool in place of the list
 * @param user whose own logins count; null for what is listed without any
 */
public record Scope(
        @Nullable String source,
        Grants grants,
        List<List<Glob>> filters,
        boolean searched,
        @Nullable User user) {
    public static final Scope ALL = of(null, Grants.ALL);

    public static Scope of(@Nullable String source, Grants grants) {
        return new Scope(source, grants, List.of(), false, null);
    }

    public static Scope of(@Nullable String source, Principal principal) {
        return new Scope(source, principal.grants(), List.of(), false, principal.user());
    }

    public Scope forUser(@Nullable User other) {
        return new Scope(source, grants, filters, searched, other);
    }

    public Scope narrowedTo(List<Glob> filter) {
        return new Scope(
                source,
                grants,
                Stream.concat(filters.stream(), Stream.of(filter)).toList(),
                searched,
                user);
    }

    /** How many characters its filters have, which is what matching one name against them costs. */
    public int filterLength() {
        return filters.stream()
                .flatMap(List::stream)
                .mapToInt(glob -> glob.pattern().length() + 1)
                .sum();
    }

    /** About what its filters take on the heap. */
    public long filterBytes() {
        return 32L * filterLength();
    }

    public Scope throughSearch() {
        return new Scope(source, grants, filters, true, user);
    }

    /** A session's scope for one of its requests: under the filters of both, and the grants that the request has now. */
    public Scope within(Scope request) {
        return equals(request)
                ? this
                : new Scope(
                        source,
                        request.grants,
                        Stream.concat(filters.stream(), request.filters.stream())
                                .toList(),
                        searched,
                        request.user);
    }

    /** Equal for scopes with the same grants and filters, in a form that can be stored. */
    public String digest() {
        ArrayNode parts = Json.array().add(grants.toJson());
        filters.forEach(filter -> filter.stream().map(Glob::pattern).forEach(parts.addArray()::add));
        return Digests.sha256Hex(Json.bytes(parts));
    }
}

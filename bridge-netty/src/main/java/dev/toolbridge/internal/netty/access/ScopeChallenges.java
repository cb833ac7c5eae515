package dev.toolbridge.internal.netty.access;

import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.netty.config.AccessConfig;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The scopes that a challenge asks for. A host requests exactly those, so they must open something. */
final class ScopeChallenges {
    private ScopeChallenges() {}

    /** For a first login: every scope that opens part of the catalog. One that opens all of it waits until it is needed. */
    static List<String> initial(AccessConfig.Jwt jwt) {
        List<String> partial =
                scopesWhose(jwt, grants -> !grants.isUnrestricted()).toList();
        return withRequired(
                jwt, partial.isEmpty() ? jwt.grants().keySet().stream().limit(1) : partial.stream());
    }

    /** What a token with {@code held} has, and the narrowest scope that {@code opens} what it lacks; empty if none does. */
    static List<String> stepUp(AccessConfig.Jwt jwt, Grants held, Predicate<Grants> opens) {
        return Stream.concat(
                        scopesWhose(jwt, grants -> !grants.isUnrestricted() && opens.test(grants)),
                        scopesWhose(jwt, grants -> grants.isUnrestricted() && opens.test(grants)))
                .findFirst()
                .map(needed -> withRequired(jwt, Stream.concat(scopesWhose(jwt, held::covers), Stream.of(needed))))
                .orElse(List.of());
    }

    private static Stream<String> scopesWhose(AccessConfig.Jwt jwt, Predicate<Grants> wanted) {
        return jwt.grants().entrySet().stream()
                .filter(scope -> wanted.test(scope.getValue()))
                .map(Map.Entry::getKey);
    }

    private static List<String> withRequired(AccessConfig.Jwt jwt, Stream<String> more) {
        return Stream.concat(jwt.scopes().stream(), more).distinct().toList();
    }
}

package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Quota;
import dev.toolbridge.internal.core.text.Glob;
import java.math.BigDecimal;
import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The {@code keys} and {@code jwt} sections. With neither, everyone who reaches the port may call. */
public record AccessConfig(List<Key> keys, @Nullable Jwt jwt, Set<String> blankLimits) {
    private static final List<String> QUOTA =
            List.of("requestsPerMinute", "tokensPerMinute", "maxConcurrent", "budgetUsd", "budgetPeriod");

    private static final Pattern SCOPE = Pattern.compile("[!#-\\[\\]-~]+");

    public record Key(String name, String secret, Grants grants, Quota quota, boolean operator) {
        @Override
        public String toString() {
            return "Key[" + name + "]";
        }
    }

    /**
     * An issuer whose tokens are taken.
     *
     * @param jwksUrl null to find it in the issuer's metadata
     * @param scopes those that every token must have
     * @param grants what each scope opens; if empty, every token reaches everything
     * @param quota for each subject
     * @param oauth the client through which a browser can show that it is a subject's
     */
    public record Jwt(
            String issuer,
            String audience,
            @Nullable URI jwksUrl,
            List<String> scopes,
            Map<String, Grants> grants,
            Quota quota,
            @Nullable OAuthConfig oauth) {
        public Jwt withQuota(Quota limits) {
            return new Jwt(issuer, audience, jwksUrl, scopes, grants, limits, oauth);
        }
    }

    public boolean isOpen() {
        return keys.isEmpty() && jwt == null;
    }

    static AccessConfig read(Setting root) {
        Map<String, Key> bySecret = new LinkedHashMap<>();
        root.get("keys").entries().forEach((name, entry) -> {
            entry.only(withQuota("key", "tools", "sources", "operator"));
            String secret = entry.get("key").text().strip();
            if (!secret.matches("[!-~]+")) {
                throw entry.get("key").invalid("must be printable ASCII with no spaces, and not empty");
            }
            Key same = bySecret.put(
                    secret,
                    new Key(
                            name,
                            secret,
                            grants(entry),
                            quota(entry),
                            entry.get("operator").flag(false)));
            if (same != null) {
                throw entry.get("key").invalid("is the same as that of " + same.name() + "; give each its own");
            }
        });
        return new AccessConfig(
                List.copyOf(bySecret.values()),
                root.get("jwt").isPresent() ? jwt(root.get("jwt")) : null,
                blankLimits(root));
    }

    private static Jwt jwt(Setting jwt) {
        jwt.only(withQuota("issuer", "audience", "jwksUrl", "scopes", "grants", "oauth"));

        URI keys = jwt.get("jwksUrl").isPresent() ? jwt.get("jwksUrl").httpUrl() : null;
        Map<String, Grants> grants = new LinkedHashMap<>();
        for (String scope : jwt.get("grants").entries().keySet()) {
            if (!SCOPE.matcher(scope).matches()) {
                throw jwt.get("grants").invalid("must name each scope by itself, with no spaces or quotes");
            }
        }
        jwt.get("grants")
                .entries()
                .forEach((scope, entry) -> grants.put(scope, grants(entry.only("tools", "sources"))));
        List<String> scopes = jwt.get("scopes").texts();
        if (!scopes.stream().allMatch(SCOPE.asMatchPredicate())) {
            throw jwt.get("scopes").invalid("must list each scope by itself, with no spaces or quotes");
        }
        OAuthConfig oauth = OAuthConfig.readIfWritten(jwt);
        if (oauth != null
                && (oauth.clientId() == null || oauth.grantType() != OAuthConfig.GrantType.AUTHORIZATION_CODE)) {
            throw jwt.get("oauth").invalid("needs the \"clientId\" of a client that users sign in through");
        }
        String issuer = keys == null || oauth != null
                ? jwt.get("issuer").httpUrl().toString()
                : jwt.get("issuer").text();
        return new Jwt(issuer, jwt.get("audience").text(), keys, scopes, grants, quota(jwt), oauth);
    }

    private static String[] withQuota(String... keys) {
        return Stream.concat(Stream.of(keys), QUOTA.stream()).toArray(String[]::new);
    }

    /** The settings that would limit rights but have no value, and so allow everything. A YAML file cut short has one. */
    private static Set<String> blankLimits(Setting root) {
        Map<String, Setting> limits =
                new HashMap<>(Map.of("jwt.grants", root.get("jwt").get("grants")));
        for (String kind : List.of("tools", "sources")) {
            root.get("keys").entries().forEach((name, key) -> limits.put("keys." + name + "." + kind, key.get(kind)));
            root.get("jwt")
                    .get("grants")
                    .entries()
                    .forEach((scope, grant) -> limits.put("jwt.grants." + scope + "." + kind, grant.get(kind)));
        }
        limits.values().removeIf(setting -> !setting.json().isNull());
        return Set.copyOf(limits.keySet());
    }

    private static Grants grants(Setting entry) {
        return entry.get("tools").isPresent() || entry.get("sources").isPresent()
                ? new Grants(globs(entry.get("tools")), globs(entry.get("sources")))
                : Grants.ALL;
    }

    private static List<Glob> globs(Setting list) {
        return list.texts().stream().map(Glob::new).toList();
    }

    private static Quota quota(Setting entry) {
        Setting budget = entry.get("budgetUsd");
        if (budget.isPresent() && !budget.text().matches("\\d{1,9}(\\.\\d{1,9})?")) {
            throw budget.invalid("must be an amount of dollars, such as 20 or 0.5");
        }
        return new Quota(
                entry.get("requestsPerMinute").number(0, 1, Integer.MAX_VALUE),
                entry.get("tokensPerMinute").number(0, 1, Integer.MAX_VALUE),
                entry.get("maxConcurrent").number(0, 1, Integer.MAX_VALUE),
                budget.isPresent() ? new BigDecimal(budget.text()) : null,
                entry.get("budgetPeriod").isPresent()
                        ? entry.get("budgetPeriod").duration(Duration.ZERO)
                        : null);
    }
}

package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Compares the credentials that a description asks for with those that the config gives. */
record SecuritySchemes(References references, FixedParameters fixed) {
    private static final String AUTHORIZATION = "Authorization";

    /** What to add to the config, or null if the operation has one of the sets of credentials that it takes. */
    @Nullable
    String missingFor(JsonNode operation, List<Parameter> arguments) {
        JsonNode alternatives =
                (operation.has("security") ? operation : references.parts().main()).path("security");
        List<String> advice = new ArrayList<>();
        for (JsonNode together : alternatives) {
            String missing = together.propertyNames().stream()
                    .flatMap(name ->
                            missing(name, arguments)
                                    .map(what -> what + " (scheme \"" + Excerpt.of(name) + "\")")
                                    .stream())
                    .collect(Collectors.joining(" and "));
            if (missing.isEmpty()) {
                return null;
            }
            advice.add(missing);
        }
        return advice.isEmpty() ? null : advice.stream().distinct().collect(Collectors.joining(", or "));
    }

    private Optional<String> missing(String schemeName, List<Parameter> arguments) {
        JsonNode document = references.parts().main();
        JsonNode schemes = document.has("securityDefinitions")
                ? document.path("securityDefinitions")
                : references.resolveOrIgnore(document.path("components").path("securitySchemes"));
        JsonNode scheme = references.resolveOrIgnore(schemes.path(schemeName));
        String type = scheme.path("type").stringValue("").toLowerCase(Locale.ROOT);
        return switch (type) {
            case "apikey" -> missingKey(scheme, arguments);
            case "basic" -> missingAuthorization(header("Basic"));
            case "http" -> missingAuthorization(header(scheme.path("scheme").stringValue("Bearer")));
            case "oauth2", "openidconnect" -> missingAuthorization(oauth(scheme));
            case "mutualtls" -> Optional.of("a client certificate, which Toolbridge cannot present");
            default -> Optional.empty();
        };
    }

    private Optional<String> missingKey(JsonNode scheme, List<Parameter> arguments) {
        String name = scheme.path("name").stringValue("");
        Parameter.Location location = switch (scheme.path("in").stringValue("")) {
            case "query" -> Parameter.Location.QUERY;
            case "cookie" -> Parameter.Location.COOKIE;
            default -> Parameter.Location.HEADER;
        };
        boolean given = fixed.sets(location, name)
                || (fixed.oauth() && name.equalsIgnoreCase(AUTHORIZATION))
                || (location == Parameter.Location.COOKIE
                        && fixed.forwarded().stream().anyMatch("Cookie"::equalsIgnoreCase))
                || arguments.stream()
                        .anyMatch(argument -> argument.location() == location
                                && argument.name().equalsIgnoreCase(name));
        String shown = Excerpt.of(name);
        return given
                ? Optional.empty()
                : Optional.of(
                        switch (location) {
                            case QUERY -> "\"" + shown + "\" under \"query\"";
                            case COOKIE -> "\"Cookie: " + shown + "=...\" under \"headers\"";
                            default -> "\"" + shown + "\" under \"headers\"";
                        });
    }

    private Optional<String> missingAuthorization(String advice) {
        return fixed.oauth() || fixed.sets(Parameter.Location.HEADER, AUTHORIZATION)
                ? Optional.empty()
                : Optional.of(advice);
    }

    private static String header(String scheme) {
        String word = scheme.isEmpty() ? "" : scheme.substring(0, 1).toUpperCase(Locale.ROOT) + scheme.substring(1);
        return "\"Authorization: " + Excerpt.of(word) + " ...\" under \"headers\"";
    }

    private static String oauth(JsonNode scheme) {
        String tokenUrl = "application".equals(Json.string(scheme, "flow"))
                ? Json.string(scheme, "tokenUrl")
                : Json.string(scheme.path("flows").path("clientCredentials"), "tokenUrl");
        return "an \"oauth\" section" + (tokenUrl == null ? "" : " with the \"tokenUrl\" " + Excerpt.of(tokenUrl))
                + " or " + header("Bearer");
    }
}

package dev.toolbridge.internal.adapters.openapi;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What the config puts in every request to a service. No argument is offered for these, and none can replace them.
 *
 * @param forwarded the names of the headers that come from the caller's own request
 * @param oauth whether requests get an OAuth token
 */
public record FixedParameters(
        Map<String, String> headers, Map<String, String> query, List<String> forwarded, boolean oauth) {
    public FixedParameters(Map<String, String> headers, Map<String, String> query, List<String> forwarded) {
        this(headers, query, forwarded, false);
    }

    public boolean isEmpty() {
        return headers.isEmpty() && query.isEmpty() && forwarded.isEmpty() && !oauth;
    }

    boolean sets(Parameter.Location location, String name) {
        return switch (location) {
            case PATH -> false;
            case QUERY -> query.containsKey(name);
            case HEADER ->
                Stream.concat(headers.keySet().stream(), forwarded.stream()).anyMatch(name::equalsIgnoreCase);
            case COOKIE ->
                headers.entrySet().stream()
                        .filter(header -> header.getKey().equalsIgnoreCase("Cookie"))
                        .flatMap(header -> Arrays.stream(header.getValue().split(";", -1)))
                        .anyMatch(cookie -> cookie.strip().startsWith(name + "="));
        };
    }

    @Override
    public String toString() {
        return "headers " + headers.keySet() + ", query " + query.keySet();
    }
}

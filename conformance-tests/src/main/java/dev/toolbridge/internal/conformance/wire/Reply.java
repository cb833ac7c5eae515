package dev.toolbridge.internal.conformance.wire;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.Excerpt;
import java.net.http.HttpHeaders;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Locale;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/**
 * An HTTP response.
 *
 * @param body empty for an event stream
 * @param events the data of each event of an event stream
 */
public record Reply(int status, HttpHeaders headers, String body, List<String> events) {
    public static final String EVENT_STREAM = "text/event-stream";

    static Reply headOf(HttpResponse<?> response) {
        return new Reply(response.statusCode(), response.headers(), "", List.of());
    }

    public String mediaType() {
        return headers.firstValue("Content-Type")
                .orElse("")
                .split(";", -1)[0]
                .strip()
                .toLowerCase(Locale.ROOT);
    }

    public boolean isOk() {
        return status / 100 == 2;
    }

    /** Whether the server says that it has no such route. */
    public boolean isAbsent() {
        return status == 404 || status == 405 || status == 501;
    }

    /** What a user can do about this status, to follow a sentence about it; or nothing. */
    public String advice() {
        if (status == 401 || status == 403) {
            return "; give a key with --header 'Authorization: Bearer ${KEY}'";
        }
        return status / 100 == 3
                ? headers.firstValue("Location")
                        .map(to -> "; redirects are not followed, and it leads to " + Excerpt.of(to))
                        .orElse("")
                : "";
    }

    /** The body of a successful response; else throws {@link Failed}. */
    public JsonNode okJson() {
        Failed.unless(isOk(), "HTTP " + status + " " + Excerpt.of(body));
        JsonNode json = jsonOrMissing(body);
        Failed.unless(!json.isMissingNode(), "the body is not JSON");
        return json;
    }

    public static JsonNode jsonOrMissing(String text) {
        try {
            return Json.parse(text);
        } catch (MalformedJsonException e) {
            return MissingNode.getInstance();
        }
    }
}

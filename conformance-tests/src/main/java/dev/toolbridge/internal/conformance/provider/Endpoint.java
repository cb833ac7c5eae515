package dev.toolbridge.internal.conformance.provider;

import dev.toolbridge.internal.conformance.models.Apis;
import dev.toolbridge.internal.conformance.models.ModelApi;
import dev.toolbridge.internal.conformance.wire.Http;
import java.net.URI;
import tools.jackson.databind.node.ObjectNode;

/** The model under test. {@code base} ends in the version or in the API's route, and {@code fields} go into every request. */
public record Endpoint(ModelApi api, URI base, String model, ObjectNode fields) {
    /** The API whose route {@code url} ends in, or else Chat Completions. */
    public static ModelApi apiOf(URI url) {
        return Apis.ALL.stream()
                .filter(api -> url.getRawPath().endsWith(api.path("", false)))
                .findFirst()
                .orElse(Apis.OPENAI);
    }

    URI url(boolean streamed) {
        String path = api.path(model, streamed);
        return base.getRawPath().endsWith(path) ? base : Http.under(base, path);
    }
}

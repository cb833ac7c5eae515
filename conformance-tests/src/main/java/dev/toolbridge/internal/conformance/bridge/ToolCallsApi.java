package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.conformance.wire.Reply;
import java.net.URI;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** {@code GET /v1/tools} and {@code POST /v1/tool-calls}, in one provider's format. */
record ToolCallsApi(Http http, URI base, CallFormat format) implements BridgeApi {
    @Override
    public Set<String> traits() {
        return Stream.concat(format.traits().stream(), Stream.of("direct")).collect(Collectors.toSet());
    }

    @Override
    public String namePattern() {
        return format.namePattern();
    }

    @Override
    public List<Listed> tools() {
        Reply reply = http.get(url("/v1/tools"));
        Skipped.unless(reply.status() / 100 != 4 && !reply.isAbsent(), "GET /v1/tools gets HTTP " + reply.status());
        Failed.unless(reply.isOk(), "GET /v1/tools gets HTTP " + reply.status());
        // Some servers answer every path with their home page, which is no list of tools and no fault either.
        return format.allTools(Reply.jsonOrMissing(reply.body()).path("tools"));
    }

    @Override
    public List<Result> call(List<Call> calls) {
        Reply reply = http.post(url("/v1/tool-calls"), format.turn(calls));
        return format.allResults(reply.okJson().path("messages"));
    }

    private URI url(String path) {
        return Http.under(base, path + "?dialect=" + format.dialect());
    }
}

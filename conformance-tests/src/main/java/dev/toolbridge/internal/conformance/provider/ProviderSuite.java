package dev.toolbridge.internal.conformance.provider;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.check.Suite;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.text.Excerpt;
import java.net.URI;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.databind.node.ObjectNode;

/** Holds each conversation with an OpenAI-compatible endpoint twice: plain, and streamed. */
public final class ProviderSuite implements Suite {
    private static final String PATH = "/chat/completions";

    private final URI url;
    private final String target;
    private final Conversations plain;
    private final Conversations streamed;

    /** {@code fields} go into every request, and hold the model. */
    public ProviderSuite(URI base, Http http, ObjectNode fields, Transcript transcript) {
        this.url = base.getRawPath().endsWith(PATH) ? base : Http.under(base, PATH);
        this.target = fields.path("model").asString("") + " at " + Http.shown(url);
        this.plain = new Conversations(http, url, fields, false, transcript);
        this.streamed = new Conversations(http, url, fields, true, transcript);
    }

    @Override
    public List<Check> open() {
        try {
            Reply first = plain.reply("talk");
            Failed.unless(first.isOk(), "HTTP " + first.status() + " " + Excerpt.of(first.body()) + hint(first));
        } catch (Failed | Skipped e) {
            throw new CannotRun(target + " does not answer a plain request: " + e.getMessage());
        }
        return Stream.of(
                        new PlainChecks(plain).all().stream().map(check -> check.under("provider.plain")),
                        new TurnChecks(plain).all().stream().map(check -> check.under("provider.plain")),
                        new StreamChecks(streamed).all().stream().map(check -> check.under("provider.stream")),
                        new TurnChecks(streamed).all().stream().map(check -> check.under("provider.stream")))
                .flatMap(checks -> checks)
                .toList();
    }

    private String hint(Reply refusal) {
        return refusal.isAbsent() && url.getRawPath().equals(PATH) ? "; --url usually ends in /v1" : refusal.advice();
    }

    @Override
    public String target() {
        return target;
    }
}

package dev.toolbridge.internal.conformance.provider;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.check.Suite;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Holds each conversation with a model's endpoint twice: plain, and streamed. */
public final class ProviderSuite implements Suite {
    private final Endpoint endpoint;
    private final Conversations plain;
    private final Conversations streamed;
    private boolean probes;

    public ProviderSuite(Endpoint endpoint, Http http, Transcript transcript) {
        this.endpoint = endpoint;
        this.plain = new Conversations(endpoint, http, false, transcript);
        this.streamed = new Conversations(endpoint, http, true, transcript);
    }

    @Override
    public List<Check> open() {
        try {
            Reply first = plain.reply("talk");
            Failed.unless(first.isOk(), "HTTP " + first.status() + " " + Excerpt.of(first.body()) + hint(first));
        } catch (Failed | Skipped e) {
            throw new CannotRun(target() + " does not answer a plain request: " + e.getMessage());
        }
        return Stream.of(
                        new PlainChecks(plain).all().stream().map(check -> check.under("provider.plain")),
                        new TurnChecks(plain).all().stream().map(check -> check.under("provider.plain")),
                        new StreamChecks(streamed).all().stream().map(check -> check.under("provider.stream")),
                        new TurnChecks(streamed).all().stream().map(check -> check.under("provider.stream")))
                .flatMap(checks -> checks)
                .toList();
    }

    /** Has it also look for the model's abilities, which breaks no rule and so is no check. */
    public ProviderSuite probingAbilities(boolean wanted) {
        probes = wanted;
        return this;
    }

    @Override
    public String findings() {
        if (!probes) {
            return "";
        }
        AbilityProbes search = new AbilityProbes(endpoint, plain);
        return "\nWhat the model refused, as an entry for it under \"models\" in the config:\n  \"abilities\": "
                + Json.text(search.find())
                + search.unexplained().stream()
                        .map(error -> "\nNo ability explains: " + error)
                        .collect(Collectors.joining());
    }

    private String hint(Reply refusal) {
        return refusal.isAbsent() && endpoint.base().getRawPath().length() <= 1
                ? "; --url usually ends in /v1"
                : refusal.advice();
    }

    @Override
    public String target() {
        return endpoint.model() + " at " + Http.shown(endpoint.url(false));
    }
}

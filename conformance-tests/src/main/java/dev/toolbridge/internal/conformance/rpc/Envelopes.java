package dev.toolbridge.internal.conformance.rpc;

import dev.toolbridge.internal.conformance.check.Cases;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.core.json.Json;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import tools.jackson.databind.JsonNode;

/** Judges each message of one connection by the rules of JSON-RPC and of its era, and keeps what was wrong. */
public final class Envelopes {
    private static final int MAX_FAULTS = 5;
    private static final JsonNode SHAPES = Cases.load(Envelopes.class, "envelopes.json");

    /** {@code text} is the message as it came. */
    public record Fault(String how, String text) {}

    private final Era era;
    private final List<Fault> faults = new ArrayList<>();
    private final Map<String, BigDecimal> progress = new HashMap<>();

    Envelopes(Era era) {
        this.era = era;
    }

    public synchronized List<Fault> faults() {
        return List.copyOf(faults);
    }

    synchronized void add(String how, String text) {
        if (faults.size() < MAX_FAULTS
                && faults.stream().noneMatch(fault -> fault.how().equals(how))) {
            faults.add(new Fault(how, text));
        }
    }

    /** {@code request} is the one that is waiting for its response. */
    synchronized void judge(String text, JsonNode message, JsonNode request) {
        if (!message.isObject()) {
            add("something that is not a JSON-RPC message was sent", text);
            return;
        }
        String kind = message.has("method")
                ? (message.has("id") ? "request" : "notification")
                : (message.has("error") ? "error" : "result");
        JsonPattern.mismatch(message, SHAPES.path(kind))
                .ifPresent(how -> add("in a " + kind + " message, " + how, text));
        if (era == Era.STATELESS && kind.equals("request")) {
            add("the server sent a request, which this revision forbids", text);
        } else if (era == Era.STATELESS
                && kind.equals("result")
                && !message.at("/result/resultType").isString()) {
            add("a result has no resultType", text);
        } else if (message.path("method").asString("").equals("notifications/progress")) {
            judgeProgress(text, message.path("params"), request);
        }
    }

    private void judgeProgress(String text, JsonNode params, JsonNode request) {
        JsonNode token = request.at("/params/_meta/progressToken");
        Optional<String> fault = JsonPattern.mismatch(params, SHAPES.path("progress"));
        if (fault.isPresent()) {
            add("in a progress notification, " + fault.get(), text);
        } else if (!token.equals(params.path("progressToken"))) {
            add("progress was reported under a token that no running request has", text);
        } else {
            BigDecimal now = params.path("progress").decimalValue();
            BigDecimal before = progress.put(Json.text(token), now);
            if (before != null && now.compareTo(before) <= 0) {
                add("progress did not increase", text);
            }
        }
    }
}

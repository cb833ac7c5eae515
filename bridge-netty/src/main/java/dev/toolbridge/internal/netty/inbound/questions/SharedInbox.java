package dev.toolbridge.internal.netty.inbound.questions;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.question.OpenQuestions;
import dev.toolbridge.internal.core.question.QuestionInbox;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.netty.inbound.ReplicaBus;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The questions of all replicas. A question stays with the replica whose call waits on it, and the others ask that one
 * for its list and pass answers on to it. So one process decides which answer was first, a dead replica leaves no
 * question behind, and a replica's own questions can be answered while the store is down. Belongs to the loop.
 */
final class SharedInbox implements QuestionInbox, ReplicaBus.Subscriber {
    private static final Duration LIST_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration ANSWER_TIMEOUT = Duration.ofSeconds(5);

    private final Loop loop;
    private final OpenQuestions own;
    private final ReplicaBus bus;
    private final Roster roster;
    private final Map<Long, CompletableFuture<JsonNode>> awaited = new HashMap<>();
    private long lastRequest;

    SharedInbox(Loop loop, OpenQuestions own, SharedStore store) {
        this.loop = loop;
        this.own = own;
        this.bus = new ReplicaBus(loop, store);
        this.roster = new Roster(loop, store, own);
        store.whenReached(() -> bus.join(address(own.issuer()), this));
    }

    private static String address(String issuer) {
        return "questions:" + issuer;
    }

    /** Leaves out the questions of a replica that cannot be reached. */
    @Override
    public CompletableFuture<List<ObjectNode>> list(Respondent respondent) {
        return roster.others()
                .exceptionally(storeDown -> List.of())
                .thenCompose(issuers -> Futures.all(issuers.stream()
                        .map(issuer -> request(issuer, "list", Json.object(), respondent, LIST_TIMEOUT)
                                .exceptionally(silent -> Json.array()))
                        .toList()))
                .thenCompose(lists -> own.list(respondent)
                        .thenApply(local -> Stream.concat(
                                        local.stream(),
                                        lists.stream()
                                                .flatMap(JsonNode::valueStream)
                                                .filter(listing -> expiry(listing) != null)
                                                .map(listing -> Json.without(listing)))
                                .sorted(Comparator.comparing(listing -> requireNonNull(expiry(listing))))
                                .toList()));
    }

    private static @Nullable Instant expiry(JsonNode listing) {
        return StoredJson.instant(listing, "expiresAt");
    }

    @Override
    public CompletableFuture<Delivery> answer(Respondent respondent, String id, ObjectNode answer, Reservation memory) {
        String issuer = OpenQuestions.issuerOf(id);
        if (issuer == null || issuer.equals(own.issuer())) {
            return own.answer(respondent, id, answer, memory);
        }
        return request(issuer, "answer", Json.object().put("id", id).set("answer", answer), respondent, ANSWER_TIMEOUT)
                .thenApply(SharedInbox::delivery)
                .exceptionallyCompose(silent -> roster.others().thenApply(issuers -> {
                    if (issuers.contains(issuer)) {
                        throw CallException.from(silent);
                    }
                    return Delivery.NOT_OPEN;
                }));
    }

    private static Delivery delivery(JsonNode reply) {
        for (Status status : Status.values()) {
            if (status.name().equals(Json.string(reply, "status"))) {
                return new Delivery(status, reply.path("reason").asString(""));
            }
        }
        throw new CallException(
                CallException.Kind.UNAVAILABLE, "The replica that has this question gave a reply that cannot be read");
    }

    private CompletableFuture<JsonNode> request(
            String issuer, String kind, ObjectNode body, Respondent respondent, Duration timeout) {
        long number = ++lastRequest;
        CompletableFuture<JsonNode> reply = new CompletableFuture<>();
        awaited.put(number, reply);
        Loop.Timer timer = loop.schedule(
                timeout,
                () -> reply.completeExceptionally(new CallException(
                        CallException.Kind.UNAVAILABLE, "The replica that has this question does not respond")));
        ObjectNode sender = Json.object()
                .put("issuer", own.issuer())
                .put("request", number)
                .put("id", respondent.id())
                .put("name", respondent.name())
                .put("operator", respondent.operator())
                .put("source", respondent.source());
        bus.publish(address(issuer), kind, body, sender).whenComplete((sent, failure) -> {
            if (failure != null) {
                reply.completeExceptionally(Futures.unwrap(failure));
            }
        });
        return reply.whenComplete((value, failure) -> {
            timer.cancel();
            awaited.remove(number);
        });
    }

    @Override
    public void onMessage(String kind, JsonNode body, JsonNode sender) {
        if (kind.equals("reply")) {
            CompletableFuture<JsonNode> reply = awaited.get(body.path("request").asLong(0));
            if (reply != null) {
                reply.complete(body.path("value"));
            }
            return;
        }
        serve(kind, body, sender)
                .thenCompose(value -> bus.publish(
                        address(sender.path("issuer").asString("")),
                        "reply",
                        Json.object().set("request", sender.path("request")).set("value", value)));
    }

    private CompletableFuture<JsonNode> serve(String kind, JsonNode body, JsonNode sender) {
        Respondent respondent = new Respondent(
                sender.path("id").asString(""),
                sender.path("name").asString(""),
                sender.path("operator").asBoolean(false),
                Json.string(sender, "source"));
        return switch (kind) {
            case "list" -> own.list(respondent).thenApply(open -> Json.array().addAll(open));
            case "answer" ->
                own.answer(
                                respondent,
                                body.path("id").asString(""),
                                Json.objectAt(body, "answer"),
                                Reservation.UNLIMITED)
                        .thenApply(delivery -> Json.object()
                                .put("status", delivery.status().name())
                                .put("reason", delivery.reason()));
            default -> completedFuture(Json.object());
        };
    }
}

package dev.toolbridge.conformance.faults;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.chat.ApiFormat;
import dev.toolbridge.conformance.support.Waiting;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Holds conversations from each API to each, streamed and not, and checks what a client hears. */
final class ChatClients {
    private static final List<String> SHAPES_SEEN = List.of(
            "conversations that went on at the other replica",
            "hosted calls approved",
            "hosted calls declined",
            "conversations abandoned");

    /** No reply of this key's is cut short, so its books must be exact. */
    private final TokenLedger steady = new TokenLedger("steady");

    /** This key's replies break off, and its clients hang up. */
    private final TokenLedger rough = new TokenLedger("rough");

    private final AtomicInteger serials = new AtomicInteger();
    private final List<Way> ways = new ArrayList<>();
    private final Replicas replicas;
    private final ScriptedProviders providers;
    private final Calls calls;
    private final Tally tally;

    private record Way(ApiFormat api, String model, boolean stream) {
        @Override
        public String toString() {
            return "answers in " + api.name() + " from " + model + (stream ? ", streamed" : "");
        }
    }

    ChatClients(Replicas replicas, ScriptedProviders providers, Calls calls, Tally tally) {
        this.replicas = replicas;
        this.providers = providers;
        this.calls = calls;
        this.tally = tally;
        for (String model : ApiFormat.NAMES) {
            for (boolean stream : List.of(false, true)) {
                providers.apis.forEach(api -> ways.add(new Way(api, model, stream)));
            }
        }
    }

    void addTo(ObjectNode config) {
        providers.addTo(config);
        for (TokenLedger ledger : ledgers()) {
            config.withObjectProperty("keys")
                    .set(ledger.key, json("{'key':$,'maxConcurrent':1000,'budgetUsd':1000000}", ledger.key));
        }
    }

    List<TokenLedger> ledgers() {
        return List.of(steady, rough);
    }

    /** What a run must have counted. */
    List<String> expected() {
        return Stream.concat(ways.stream().map(Way::toString), SHAPES_SEEN.stream())
                .toList();
    }

    void converse(Random random, BooleanSupplier wanted) {
        try (Connection first = replicas.connect(0);
                Connection second = replicas.connect(1)) {
            while (wanted.getAsBoolean()) {
                int serial = serials.incrementAndGet();
                Way way = way(serial, random);
                Conversation.Shape shape = shape(way, random);
                boolean breaksOff = shape == Conversation.Shape.ABANDONED || random.nextInt(5) == 0;
                Conversation conversation = new Conversation(
                        serial,
                        shape,
                        breaksOff ? rough : steady,
                        breaksOff && shape != Conversation.Shape.ABANDONED,
                        replicas.watchForOutage(),
                        random.nextLong(),
                        calls,
                        tally);
                providers.expect(conversation);
                tally.count("conversations");
                new Client(conversation, way, List.of(first, second)).run(random.nextInt(2), random.nextBoolean());
            }
        }
    }

    /** Each in turn, and then first those that have not been answered yet. */
    private Way way(int serial, Random random) {
        return serial <= ways.size()
                ? ways.get(serial - 1)
                : ways.stream()
                        .filter(way -> tally.of(way.toString()) == 0)
                        .findFirst()
                        .orElse(ways.get(random.nextInt(ways.size())));
    }

    private static Conversation.Shape shape(Way way, Random random) {
        if (way.api().name().equals("responses") && random.nextBoolean()) {
            return Conversation.Shape.HOSTED;
        }
        int luck = random.nextInt(10);
        return luck < 1
                ? Conversation.Shape.ABANDONED
                : luck < 5 ? Conversation.Shape.CLIENT_CALL : Conversation.Shape.PLAIN;
    }

    private final class Client {
        private final Conversation conversation;
        private final Way way;
        private final List<Connection> connections;
        private final String key;

        Client(Conversation conversation, Way way, List<Connection> connections) {
            this.conversation = conversation;
            this.way = way;
            this.connections = connections;
            this.key = Replicas.header(conversation.ledger.key);
        }

        void run(int replica, boolean approves) {
            ApiFormat.ClientRequest request =
                    way.api().ask(way.model(), way.stream(), conversation.tag, Conversation.CLIENT_TOOL);
            switch (conversation.shape) {
                case PLAIN -> send(request, replica).ifPresent(this::assertFinal);
                case CLIENT_CALL -> send(request, replica).ifPresent(answer -> answerCall(answer, 1 - replica));
                case HOSTED -> {
                    request.body()
                            .withArrayProperty("tools")
                            .add(json("{'type':'mcp','server_label':$}", conversation.hostedCall().source));
                    send(request, replica).ifPresent(answer -> decide(answer, approves, 1 - replica));
                }
                case ABANDONED -> {
                    abandon(request, replica);
                    // The bridge may yet send a request that was on its way.
                    return;
                }
            }
            providers.forget(conversation);
        }

        private void answerCall(ApiFormat.ClientAnswer answer, int replica) {
            assertThat(answer.calls())
                    .containsExactly(
                            new ApiFormat.ToolCall(Conversation.CLIENT_TOOL, json("{'question':$}", conversation.tag)));
            send(answer.next(), replica).ifPresent(last -> {
                assertFinal(last);
                tally.count("conversations that went on at the other replica");
            });
        }

        /** The decision is sent twice, as by a client that lost the first response. */
        private void decide(ApiFormat.ClientAnswer answer, boolean approves, int replica) {
            Call call = conversation.hostedCall();
            JsonNode question = answer.entries().get(answer.entries().size() - 1);
            assertThat(question.path("arguments").asString(""))
                    .as("%s", question)
                    .isEqualTo(call.arguments().toString());
            ApiFormat.ClientRequest decision = answer.next();
            decision.body()
                    .withArrayProperty("input")
                    .add(json(
                            "{'type':'mcp_approval_response','approval_request_id':$,'approve':$}",
                            question.get("id"),
                            approves));
            call.decisions.set(0, new Call.Decision(approves, 200));
            for (int at : List.of(replica, 1 - replica)) {
                send(decision, at).ifPresent(this::assertFinal);
            }
            tally.count(approves ? "hosted calls approved" : "hosted calls declined");
        }

        private void abandon(ApiFormat.ClientRequest request, int replica) {
            conversation.beginRequest(replica);
            try (Connection connection = replicas.connect(replica)) {
                connection.post(request.path(), request.body(), key);
                // If its providers fail first, the answer is an error.
                Waiting.soon()
                        .until(() -> conversation.timeToLeave.isDone()
                                || (conversation.faulted() && connection.hasUnread()));
            }
            conversation.clientLeft.complete(null);
            tally.count("conversations abandoned");
        }

        /** Empty after an error that a fault explains. */
        private Optional<ApiFormat.ClientAnswer> send(ApiFormat.ClientRequest request, int replica) {
            conversation.beginRequest(replica);
            Connection.Response response = connections
                    .get(replica)
                    .post(request.path(), request.body(), key)
                    .read();
            ScriptedProviders.assertOnlyOf(conversation, response.body());
            if (response.status() != 200 || request.brokeOff(response.body())) {
                explain(response);
                return Optional.empty();
            }
            ApiFormat.ClientAnswer answer = request.read(response.body());
            if (conversation.ledger == steady) {
                assertThat(answer.tokens()).as("the usage in %s", response).isEqualTo(conversation.requestTokens());
            }
            return Optional.of(answer);
        }

        private void explain(Connection.Response response) {
            if (conversation.faulted()) {
                tally.count("model requests that ended in a provider's fault");
                return;
            }
            assertThat(conversation.shape != Conversation.Shape.PLAIN && conversation.outage.getAsBoolean())
                    .as("%s, %s: a fault explains %s", way, conversation.shape, response)
                    .isTrue();
            assertThat(response.body())
                    .containsPattern(
                            "Redis cannot be reached|There is no request for approval|started by another request");
            tally.count("outage: model requests that got a " + response.status());
        }

        private void assertFinal(ApiFormat.ClientAnswer answer) {
            assertThat(answer.text().strip()).as("%s", way).isEqualTo(conversation.answer());
            assertThat(answer.calls()).isEmpty();
            tally.count(way.toString());
        }
    }
}

package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.QuestionSource;
import dev.toolbridge.internal.adapters.mcp.Questions;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Answers the requests that a handshake-era server sends, by asking the right caller or nobody. */
final class ServerQuestions {
    private static final int MAX_OPEN = 1_000;
    private static final String ADVICE = "Set \"isolation\": \"session\" on this server in the Toolbridge config.";

    private final Map<RequestId, Cancellation> open = new HashMap<>();
    private final String source;
    private final Consumer<RpcMessage> toServer;
    private final PendingRequests pending;
    private final McpConnection.Owner owner;

    /** The id of the call that each open question was asked through. */
    private final Map<RequestId, Long> askingCalls = new HashMap<>();

    /** Who was sent to a page, by its {@code elicitationId}, oldest first. A server need never say that one is done. */
    private final Map<String, CallListener> urlRecipients = new LinkedHashMap<>();

    ServerQuestions(String source, Consumer<RpcMessage> toServer, PendingRequests pending, McpConnection.Owner owner) {
        this.source = source;
        this.toServer = toServer;
        this.pending = pending;
        this.owner = owner;
    }

    /** {@code calls} are those of one caller that the request may be about, newest first. */
    void answer(RpcMessage.Request request, List<PendingRequests.PendingRequest> calls, Revision revision) {
        boolean shared = owner.soleUser() == null;
        Question.Kind kind = Questions.kind(request.method());
        if (request.method().equals("ping")) {
            toServer.accept(new RpcMessage.Result(request.id(), Json.object()));
        } else if (kind == null) {
            toServer.accept(new RpcMessage.Failure(request.id(), RpcError.methodNotFound(request.method())));
        } else if (kind == Question.Kind.ROOTS && shared) {
            // A server keeps the roots that it is given, and would apply one host's to all the others.
            refuse(request, RpcError.METHOD_NOT_FOUND, "Roots do not cross a connection that callers share. " + ADVICE);
        } else if (calls.isEmpty() && shared) {
            refuse(request, RpcError.INTERNAL_ERROR, "The bridge cannot tell which caller this is for. " + ADVICE);
        } else if (open.size() >= MAX_OPEN) {
            refuse(request, RpcError.INTERNAL_ERROR, "Too many questions are open");
        } else {
            ask(request, kind, calls, revision);
        }
    }

    /** Which of a caller's calls has asked is not known, so the question moves on to another if the chosen one ends first. */
    private void ask(
            RpcMessage.Request request,
            Question.Kind kind,
            List<PendingRequests.PendingRequest> calls,
            Revision revision) {
        PendingRequests.PendingRequest askingCall = calls.stream()
                .min(Comparator.comparing(call -> askingCalls.containsValue(call.id())))
                .orElse(null);
        CallListener addressee = askingCall == null
                ? requireNonNull(owner.soleUser())
                : askingCall.context().listener();
        Cancellation withdrawn = new Cancellation();
        open.put(request.id(), withdrawn);
        if (askingCall != null) {
            askingCalls.put(request.id(), askingCall.id());
        }
        noteUrlElicitation(
                request.params(),
                askingCall == null ? addressee : askingCall.context().caller().background());
        ObjectNode params = kind == Question.Kind.ELICITATION ? labelled(request.params()) : request.params();
        addressee.ask(new Question(kind, params, withdrawn)).whenComplete((answer, failure) -> {
            if (!open.remove(request.id(), withdrawn)) {
                return;
            }
            askingCalls.remove(request.id());
            if (failure == null) {
                ObjectNode sanitized = Questions.answerForServer(kind, answer, revision);
                JsonNode task = request.params().path(Meta.KEY).get(Meta.RELATED_TASK);
                toServer.accept(new RpcMessage.Result(
                        request.id(), task == null ? sanitized : Meta.with(sanitized, Meta.RELATED_TASK, task)));
                return;
            }
            List<PendingRequests.PendingRequest> others = calls.stream()
                    .filter(call -> !call.equals(askingCall) && pending.isInFlight(call))
                    .toList();
            if (withdrawn.cause() != null && !others.isEmpty()) {
                ask(request, kind, others, revision);
                return;
            }
            CallException cause = CallException.from(failure);
            RpcError hostsOwn = RpcError.behind(cause);
            int code =
                    cause.kind() == CallException.Kind.CANNOT_ASK ? RpcError.METHOD_NOT_FOUND : RpcError.INTERNAL_ERROR;
            toServer.accept(new RpcMessage.Failure(
                    request.id(), hostsOwn != null ? hostsOwn : new RpcError(code, cause.getMessage())));
        });
    }

    ObjectNode labelled(ObjectNode elicitation) {
        return QuestionSource.label(elicitation, source);
    }

    /** Takes the error that ends {@code call}, which may send its caller to pages. */
    void noteUrlElicitations(RpcError error, PendingRequests.@Nullable PendingRequest call) {
        if (call != null && error.code() == RpcError.URL_ELICITATION_REQUIRED) {
            error.data()
                    .path("elicitations")
                    .forEach(page ->
                            noteUrlElicitation(page, call.context().caller().background()));
        }
    }

    private void noteUrlElicitation(JsonNode elicitation, CallListener recipient) {
        String id = Json.string(elicitation, "elicitationId");
        if (id != null && urlRecipients.put(id, recipient) == null && urlRecipients.size() > MAX_OPEN) {
            urlRecipients.remove(urlRecipients.keySet().iterator().next());
        }
    }

    void pageDone(ObjectNode params) {
        CallListener recipient = urlRecipients.remove(Json.string(params, "elicitationId"));
        if (recipient != null) {
            recipient.pageDone(Meta.stripped(params));
        }
    }

    private void refuse(RpcMessage.Request request, int code, String message) {
        toServer.accept(new RpcMessage.Failure(request.id(), new RpcError(code, message)));
    }

    void withdraw(@Nullable RequestId id) {
        askingCalls.remove(id);
        Cancellation withdrawn = open.remove(id);
        if (withdrawn != null) {
            withdrawn.cancel("The server withdrew its question");
        }
    }

    void withdrawAll() {
        List.copyOf(open.keySet()).forEach(this::withdraw);
    }
}

package dev.toolbridge.internal.netty.outbound.http;

import dev.toolbridge.internal.adapters.openai.FunctionCallCodec;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.CallIds;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.client.CallSender;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.node.ObjectNode;

/** A function behind an HTTP endpoint. Cancelling a call closes its connection. */
public final class HttpFunction implements ToolHandler {
    private final Loop loop;
    private final CallSender client;
    private final JsonLimits limits;
    private final String name;
    private final HttpBinding binding;
    private final String[] inUrl;

    public HttpFunction(Loop loop, CallSender client, JsonLimits limits, String name, HttpBinding binding) {
        this.loop = loop;
        this.client = client;
        this.limits = limits;
        this.name = name;
        this.binding = binding;
        this.inUrl = binding.url().variables().toArray(String[]::new);
    }

    @Override
    public CompletableFuture<ToolResult> call(ObjectNode arguments, CallContext context) {
        ObjectNode rest = Json.without(arguments, inUrl);
        boolean hasBody = HttpBinding.hasBody(binding.method());
        ClientRequest request = new ClientRequest(
                        binding.method(),
                        binding.url().site(),
                        binding.url().target(arguments, hasBody ? Json.object() : rest))
                .header(HttpHeaderNames.ACCEPT, HttpResults.ACCEPT)
                .headers(context.outboundHeaders())
                .headers(binding.headers());
        String callId = binding.sendsToolCall() ? CallIds.mint() : null;
        if (hasBody) {
            request.body(Json.bytes(callId == null ? rest : FunctionCallCodec.call(callId, name, arguments)));
        }
        return send(client, request, "Function " + name, context)
                .thenCompose(reply -> callId != null && reply.isSuccess()
                        ? toolMessage(reply, callId, context.memory().fork())
                        : HttpResults.read(loop, limits, context.memory(), reply, name));
    }

    /** The reply, or a failure that names {@code subject}. */
    public static CompletableFuture<ClientResponse> send(
            CallSender client, ClientRequest request, String subject, CallContext context) {
        return client.fetch(request, context).exceptionally(failure -> {
            CallException cause = CallException.from(failure);
            throw new CallException(cause.kind(), subject + ": " + cause.getMessage());
        });
    }

    private CompletableFuture<ToolResult> toolMessage(ClientResponse reply, String callId, Reservation memory) {
        return limits.parse(loop, memory, reply.body()).handle((json, failure) -> {
            memory.close();
            if (failure != null && Futures.unwrap(failure) instanceof InsufficientMemoryException full) {
                throw CallException.insufficientMemory("Function " + name + " ran, but its reply", full);
            }
            if (failure != null) {
                throw new CallException(
                        CallException.Kind.LOST,
                        "Function " + name + " did not answer with a tool message: " + Excerpt.of(reply.text()));
            }
            return ToolMessages.read(json, callId);
        });
    }
}

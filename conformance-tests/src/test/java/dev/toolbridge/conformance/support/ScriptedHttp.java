package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import tools.jackson.databind.JsonNode;

/** A {@link ScriptedServer} over Streamable HTTP at {@code /mcp} and over HTTP+SSE at {@code /sse}. */
public final class ScriptedHttp {
    private final ScriptedServer server = new ScriptedServer("remote", this::unsolicited);
    private final AtomicInteger sessionsOpened = new AtomicInteger();
    private final AtomicBoolean expiresAtCall = new AtomicBoolean();
    private volatile String session;
    private volatile StubServer.Request stream;

    public ScriptedHttp(StubServer http) {
        http.on("/mcp", this::streamable).on("/sse", this::sse).on("/messages", request -> {
            request.reply(202, "");
            server.receive(request.body(), this::unsolicited);
        });
    }

    /** Forgets the session, as a restart would. */
    public void expireSession() {
        session = "none";
    }

    /** The same as the next call arrives, so that no listing or stream is the first to find the session gone. */
    public void expireSessionAtNextCall() {
        expiresAtCall.set(true);
    }

    public int sessionsOpened() {
        return sessionsOpened.get();
    }

    private void unsolicited(JsonNode message) {
        if (stream != null) {
            stream.stream("event: message\r\ndata: " + message + "\r\n\r\n");
        }
    }

    private void sse(StubServer.Request request) {
        if (request.method().equals("GET")) {
            stream = request;
            request.stream("event: endpoint\ndata: /messages?session=1\n\n");
        } else {
            request.reply(405, "text/plain", "Method Not Allowed".getBytes(UTF_8));
        }
    }

    private void streamable(StubServer.Request request) {
        String given = request.header("Mcp-Session-Id");
        if (request.body().contains("\"tools/call\"") && expiresAtCall.getAndSet(false)) {
            expireSession();
        }
        if (request.body().contains("\"method\":\"initialize\"") && given == null) {
            session = "s-" + sessionsOpened.incrementAndGet();
            server.receive(
                    request.body(),
                    answer -> request.with("Mcp-Session-Id", session).reply(200, answer));
        } else if (given == null || !given.equals(session)) {
            request.reply(given == null ? 400 : 404, "{}");
        } else if (request.method().equals("GET")) {
            stream = request;
            request.stream(": open\n\n");
        } else if (request.method().equals("DELETE")) {
            request.reply(200, "");
        } else if (request.json().has("id") && request.json().has("method")) {
            server.receive(request.body(), message -> {
                request.stream("data: " + message + "\n\n");
                if (!message.has("method")) {
                    request.exchange().close();
                }
            });
        } else {
            server.receive(request.body(), this::unsolicited);
            request.reply(202, "");
        }
    }
}

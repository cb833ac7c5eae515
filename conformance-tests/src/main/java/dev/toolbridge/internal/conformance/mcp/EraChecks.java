package dev.toolbridge.internal.conformance.mcp;

import dev.toolbridge.internal.conformance.check.Cases;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Check.Trial;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.rpc.Envelopes;
import dev.toolbridge.internal.conformance.rpc.Era;
import dev.toolbridge.internal.conformance.rpc.HttpChannel;
import dev.toolbridge.internal.conformance.rpc.McpClient;
import dev.toolbridge.internal.conformance.rpc.RpcResponse;
import dev.toolbridge.internal.conformance.rpc.StdioChannel;
import dev.toolbridge.internal.conformance.rpc.Transport;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Lifecycle, listing, errors and message validity in one era. */
final class EraChecks {
    static final JsonNode SHAPES = Cases.load(EraChecks.class, "shapes.json");
    private static final JsonNode PROBES = Cases.load(EraChecks.class, "probes.json");
    private static final String NO_SUCH_REVISION = "1900-01-01";

    private final Server server;
    private final Era era;
    private final Transcript transcript;

    EraChecks(Server server, Era era, Transcript transcript) {
        this.server = server;
        this.era = era;
        this.transcript = transcript;
    }

    /** The checks that leave the connection as it was. */
    List<Check> opening() {
        List<Check> checks = new ArrayList<>(List.of(
                Check.must(
                        "opening",
                        era == Era.STATELESS
                                ? "server/discover gives the versions, capabilities and cache hints"
                                : "initialize gives a version, capabilities and the server's name",
                        this::opens),
                Check.must(
                        "tools-capability",
                        "A server that lists tools declares the tools capability",
                        this::declaresCapability),
                Check.must("list", "tools/list gives well-formed pages that come to an end", this::pagesAreWellFormed),
                Check.should("has-tools", "There is a tool to call", this::hasTools),
                Check.should(
                        "list-unique", "No tool's name comes twice, on one page or across pages", this::namesAreUnique),
                Check.should(
                        "list-stable", "Listing again gives the same tools in the same order", this::listIsStable)));
        for (JsonNode probe : PROBES) {
            if (Cases.applies(probe, "eras", era.toString())) {
                Trial trial = () -> send(probe);
                checks.add(Check.of(probe, probe.has("httpOnly") ? only(Transport.STREAMABLE_HTTP, trial) : trial));
            }
        }
        // A SHOULD here, since each server decides for itself which origins are valid.
        checks.add(Check.should("origin", "A request from a foreign Origin gets HTTP 403", this::refusesForeignOrigin));
        if (era == Era.HANDSHAKE) {
            checks.add(Check.must(
                    "notification-accepted",
                    "A notification gets 202 and no body, or an HTTP error",
                    only(Transport.STREAMABLE_HTTP, this::acceptsNotification)));
            checks.add(Check.must(
                    "get-stream",
                    "GET opens an event stream or gets 405",
                    only(Transport.STREAMABLE_HTTP, this::answersGet)));
        }
        return named(checks);
    }

    /** The checks that judge the whole conversation, or end it. */
    List<Check> closing() {
        List<Check> checks = new ArrayList<>();
        checks.add(Check.must(
                "messages",
                "All that the server sends is valid JSON-RPC for its era, under the right ids",
                this::messagesAreValid));
        checks.add(Check.should(
                "malformed-json",
                "Text that is not JSON is refused and the server goes on",
                this::survivesMalformedJson));
        checks.add(Check.should("exit", "The process exits when its input ends", only(Transport.STDIO, this::exits)));
        if (era == Era.HANDSHAKE) {
            checks.add(Check.must(
                    "session-end",
                    "A session that has ended gets 404",
                    only(Transport.STREAMABLE_HTTP, this::forgetsSession)));
            checks.add(Check.must("version-negotiation", "An unknown revision is not agreed to", this::negotiates));
        }
        return named(checks);
    }

    private List<Check> named(List<Check> checks) {
        return checks.stream().map(check -> check.under("mcp." + era)).toList();
    }

    private Trial only(Transport transport, Trial trial) {
        return () -> {
            appliesIf(server.transport() == transport);
            trial.run();
        };
    }

    private void appliesIf(boolean fitsTransport) {
        // An era that is not spoken is the better reason, and its checks then share one row.
        server.description(era);
        Skipped.unless(fitsTransport, "the rule does not apply to " + server.transport());
    }

    private boolean isStreamable() {
        return server.transport() == Transport.STREAMABLE_HTTP;
    }

    private void opens() {
        JsonNode result = server.opening(era).result();
        JsonPattern.expect(result, SHAPES.path(era + "Opening"));
        transcript.found(
                "speaks " + Json.text(result.path(era == Era.STATELESS ? "supportedVersions" : "protocolVersion"))
                        + " over " + server.transport());
    }

    private boolean promisesTools() {
        return server.description(era).at("/capabilities/tools").isObject();
    }

    private void declaresCapability() {
        if (!promisesTools()) {
            Skipped.unless(!McpClient.tools(listed()).isEmpty(), "the server has no tools");
            throw new Failed("the capabilities have no \"tools\" object: "
                    + Json.text(server.description(era).path("capabilities")));
        }
    }

    private void pagesAreWellFormed() {
        for (JsonNode page : promisesTools() ? server.toolPages(era) : listed()) {
            JsonPattern.expect(page, SHAPES.path(era + "Page"));
        }
    }

    private void hasTools() {
        Failed.unless(promisesTools(), "the server does not offer tools");
        int count = McpClient.tools(listed()).size();
        Failed.unless(count > 0, "the list is empty");
        transcript.found(count + (count == 1 ? " tool" : " tools"));
    }

    private void namesAreUnique() {
        Set<String> seen = new HashSet<>();
        Failed.ifAny(names(listed()).stream()
                .filter(name -> !seen.add(name))
                .map(name -> name + " is listed twice")
                .toList());
    }

    private void listIsStable() {
        listed();
        // Some servers add tools just after the handshake, so the first listing is not one of the two.
        McpClient client = server.client(era);
        Failed.unless(names(client.toolPages()).equals(names(client.toolPages())), "two listings in a row differ");
    }

    private List<JsonNode> listed() {
        try {
            return server.toolPages(era);
        } catch (Failed e) {
            throw new Skipped("the tools cannot be listed");
        }
    }

    private static List<String> names(List<JsonNode> pages) {
        return McpClient.tools(pages).stream()
                .map(tool -> Json.text(tool.path("name")))
                .toList();
    }

    private void send(JsonNode probe) {
        String since = probe.path("since").asString("");
        String agreed = server.description(era).path("protocolVersion").asString(era.revision());
        Skipped.unless(agreed.compareTo(since) >= 0, "the rule came with " + since);
        Skipped.unless(!probe.has("needsTools") || promisesTools(), "the server does not offer tools");
        McpClient client = server.client(era);
        ObjectNode request = client.request(probe.path("method").asString("tools/list"), probe.path("params"));
        if (probe.has("requestId")) {
            request.set("id", probe.path("requestId"));
        }
        Map<String, String> headers = client.headers(request);
        probe.path("headers").forEachEntry((name, value) -> headers.put(name, value.asString("")));
        headers.values().removeIf(String::isEmpty);
        Json.objectAt(request.path("params"), "_meta")
                .remove(probe.path("withoutMeta").asString(""));
        JsonNode view = client.ask(request, headers).view();
        if (probe.has("expect")) {
            Failed.unless(!probe.path("expect").has("error") || !view.has("result"), "a result came, not an error");
            JsonPattern.expect(view, probe.path("expect"));
        }
        if (isStreamable() && probe.has("status")) {
            JsonPattern.expect(view, Json.object().set("status", probe.path("status")));
        }
    }

    /** On a new connection, since a stream's origin is judged as it opens. */
    private void refusesForeignOrigin() {
        appliesIf(server.transport() != Transport.STDIO);
        try (McpClient client = server.another(era)) {
            ObjectNode request = client.opening();
            Map<String, String> headers = client.headers(request);
            headers.put("Origin", "http://conformance.invalid");
            JsonPattern.expect(
                    client.ask(request, headers).view(), Json.object().put("status", 403));
        }
    }

    private void acceptsNotification() {
        ObjectNode notification = Json.object().put("jsonrpc", "2.0").put("method", "notifications/cancelled");
        notification.putObject("params").put("requestId", "never-sent");
        JsonPattern.expect(server.client(era).tell(notification).view(), SHAPES.path("notificationAnswer"));
    }

    private void answersGet() {
        Reply reply = head("GET");
        Failed.unless(
                reply.status() == 405 || (reply.isOk() && reply.mediaType().equals(Reply.EVENT_STREAM)),
                "GET got HTTP " + reply.status() + " " + reply.mediaType());
    }

    private void forgetsSession() {
        McpClient client = server.client(era);
        try {
            Skipped.unless(((HttpChannel) client.channel()).session().isPresent(), "the server keeps no sessions");
            Skipped.unless(head("DELETE").isOk(), "the server does not let clients end sessions");
            JsonPattern.expect(
                    client.ask("ping", Json.object()).view(), Json.object().put("status", 404));
        } finally {
            server.close();
        }
    }

    private Reply head(String method) {
        McpClient client = server.client(era);
        return ((HttpChannel) client.channel()).head(method, client.headers(Json.object()));
    }

    private void messagesAreValid() {
        McpClient client = server.client(era);
        // So that there is something of each kind to judge when this check runs alone.
        client.ask("tools/list", Json.object());
        client.ask("toolbridge/no-such-method", Json.object());
        transcript.clear();
        List<Envelopes.Fault> faults = client.envelopes().faults();
        faults.forEach(fault -> transcript.add("got", fault.text()));
        Failed.ifAny(faults.stream().map(Envelopes.Fault::how).toList());
    }

    private void survivesMalformedJson() {
        McpClient client = server.client(era);
        try {
            Map<String, String> headers = client.headers(client.request("tools/list", Json.object()));
            Reply reply = client.channel()
                    .tell("{\"jsonrpc\":\"2.0\",\"method\":", headers)
                    .http();
            if (reply != null && isStreamable()) {
                Failed.unless(reply.status() / 100 == 4, "expected a 4xx status, got " + reply.status());
            }
            RpcResponse next = client.ask("tools/list", Json.object());
            Failed.unless(next.message().hasNonNull("id"), "the next request got " + next.summary());
        } catch (Failed e) {
            server.close();
            throw e;
        }
    }

    private void exits() {
        boolean exited = ((StdioChannel) server.client(era).channel()).exitsWithoutInput();
        server.close();
        Failed.unless(exited, "the process is still running");
    }

    private void negotiates() {
        server.description(era);
        try (McpClient client = server.fresh(era)) {
            RpcResponse answer = client.initialize(NO_SUCH_REVISION);
            if (!answer.message().has("error")) {
                JsonPattern.expect(answer.result(), SHAPES.path("negotiated"));
            }
        }
    }
}

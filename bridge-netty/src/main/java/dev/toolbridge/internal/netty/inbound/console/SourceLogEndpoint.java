package dev.toolbridge.internal.netty.inbound.console;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.source.SourceLog;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import dev.toolbridge.internal.netty.net.server.Router;
import tools.jackson.databind.node.ArrayNode;

/** A source's last log lines. They may speak of anyone's calls, so they are for those who are shown everyone's. */
record SourceLogEndpoint(BridgeCore core) implements DataEndpoint {
    @Override
    public void answer(Exchange exchange) {
        if (!exchange.principal().overseer()) {
            throw new HttpError(403, "A source's log is shown only to a key that may call every tool");
        }
        String name = requireNonNullElse(exchange.source(), requireNonNullElse(exchange.query("source"), ""));
        SourceLog log = core.federation().logOf(name);
        if (log == null) {
            throw Router.unknownSource(name);
        }
        exchange.then(core.loop().offload(() -> write(log)), body -> exchange.respond(200, MediaTypes.JSON, body));
    }

    private static byte[] write(SourceLog log) {
        ArrayNode lines = Json.array();
        for (SourceLog.Line line : log.lines()) {
            lines.addObject()
                    .put("time", line.time().toEpochMilli())
                    .put("printed", line.kind() == SourceLog.Kind.OUTPUT)
                    .put("text", line.text());
        }
        return Json.bytes(lines);
    }
}

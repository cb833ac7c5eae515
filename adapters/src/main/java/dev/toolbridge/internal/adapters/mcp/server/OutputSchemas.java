package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.json.TreeSize;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.schema.BrokenSchemaException;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.schema.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Keeps a result from being thrown away by a host that checks it against its tool's {@code outputSchema}. Where the
 * result cannot be made to fit, it goes as text and marked as an error, which is the one form that such hosts let by.
 */
final class OutputSchemas {
    private static final int MAX_TEXT_TO_PARSE = 256 * 1024;

    private final Loop loop;
    private final SchemaCompiler compiler = new SchemaCompiler();

    /** Compiled on first use, since most tools are never called. Empty for a schema that is broken. */
    private final Cache<ObjectNode, CompletableFuture<Optional<CompiledSchema>>> compiled =
            Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

    OutputSchemas(Loop loop) {
        this.loop = loop;
    }

    CompletableFuture<ToolResult> conform(ToolResult result, ObjectNode outputSchema, Reservation memory) {
        if (result.error() && result.structured() == null) {
            return completedFuture(result);
        }
        return compiled.get(outputSchema, this::compile).thenCompose(usable -> {
            if (usable.isEmpty()) {
                return completedFuture(result);
            }
            Verdict quick = result.structured() == null ? null : usable.get().checkQuickly(result.structured(), false);
            return quick != null && quick.violations().isEmpty()
                    ? completedFuture(result)
                    : loop.offload(memory, () -> {
                        memory.reserve(result.structured() == null ? 0 : TreeSize.weigh(result.structured()));
                        return repair(result, usable.get());
                    });
        });
    }

    private CompletableFuture<Optional<CompiledSchema>> compile(ObjectNode schema) {
        // A copy, or the cache's value would keep its own weak key alive.
        return loop.offload(() -> {
            try {
                return Optional.of(compiler.compile(Json.copy(schema)));
            } catch (BrokenSchemaException e) {
                return Optional.empty();
            }
        });
    }

    private static ToolResult repair(ToolResult result, CompiledSchema schema) {
        JsonNode data = result.structured() != null ? result.structured() : dataInText(result);
        if (data == null) {
            return asError(result, result.content(), "it has no structured content");
        }
        Verdict verdict = schema.check(data, false);
        if (verdict.violations().isEmpty() || !verdict.settled()) {
            return new ToolResult(result.content(), data, result.error(), result.extras());
        }
        List<Content> content = new ArrayList<>(result.content());
        if (result.structured() != null && !data.equals(dataInText(result))) {
            content.add(Content.text(Json.text(data)));
        }
        // The commonest fault is a null for what the schema would let be absent.
        JsonNode trimmed = withoutNulls(data);
        return schema.violations(trimmed).isEmpty()
                ? new ToolResult(content, trimmed, result.error(), result.extras())
                : asError(result, content, verdict.violations().get(0));
    }

    private static ToolResult asError(ToolResult result, List<Content> content, String fault) {
        List<Content> explained = new ArrayList<>(content);
        if (!result.error()) {
            explained.add(Content.text(
                    "The tool ran, and this is its whole result. It is marked as an error only because it does not fit the tool's outputSchema: "
                            + fault));
        }
        return new ToolResult(explained, null, true, result.extras());
    }

    private static @Nullable JsonNode dataInText(ToolResult result) {
        if (result.content().isEmpty()
                || !(result.content().get(0) instanceof Content.Text text)
                || text.text().length() > MAX_TEXT_TO_PARSE) {
            return null;
        }
        try {
            return Json.parse(text.text());
        } catch (MalformedJsonException e) {
            return null;
        }
    }

    private static JsonNode withoutNulls(JsonNode value) {
        if (value.isArray()) {
            return Json.array()
                    .addAll(value.valueStream().map(OutputSchemas::withoutNulls).toList());
        }
        if (!value.isObject()) {
            return value;
        }
        ObjectNode trimmed = Json.object();
        value.forEachEntry((key, member) -> {
            if (!member.isNull()) {
                trimmed.set(key, withoutNulls(member));
            }
        });
        return trimmed;
    }
}

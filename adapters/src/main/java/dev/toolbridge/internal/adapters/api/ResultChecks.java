package dev.toolbridge.internal.adapters.api;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.dialect.Results;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.schema.BrokenSchemaException;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.schema.Verdict;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What is done to a result before a model sees it: the size cap, and the check against the output schema. */
final class ResultChecks {
    private static final Logger log = LoggerFactory.getLogger(ResultChecks.class);
    private static final SchemaCompiler COMPILER = new SchemaCompiler();
    private static final String MISMATCH = "the result does not match the tool's outputSchema";
    private static final int MAX_MISMATCH_LENGTH = 500;

    /** At most one entry for each tool of one catalog; empty for a broken schema. */
    private final Map<String, Optional<CompiledSchema>> outputSchemas = new ConcurrentHashMap<>();

    private ResultChecks() {}

    /** Called on the loop, which it leaves for a tool's first result and for one that is costly to check. */
    static CompletableFuture<ToolResult> apply(ToolResult result, CatalogTool tool, Catalog catalog, Loop loop) {
        ToolResult shown = capped(result, tool.policy().maxResultChars());
        ObjectNode schema = tool.definition().outputSchema();
        if (schema == null || result.error()) {
            return completedFuture(shown);
        }
        JsonNode data = result.structured();
        if (data == null) {
            return completedFuture(warned(shown, MISMATCH + ": it has no structured content"));
        }
        return catalog.rendering(ResultChecks.class, ResultChecks.class, unused -> new ResultChecks())
                .check(tool.name(), schema, data, loop)
                .thenApply(verdict -> verdict.map(known -> judged(shown, known)).orElse(shown));
    }

    private CompletableFuture<Optional<Verdict>> check(String toolName, ObjectNode schema, JsonNode data, Loop loop) {
        Optional<Verdict> quick = outputSchemas
                .getOrDefault(toolName, Optional.empty())
                .map(compiled -> compiled.checkQuickly(data, false));
        return quick.isPresent()
                ? completedFuture(quick)
                : loop.offload(() -> outputSchemas
                        .computeIfAbsent(toolName, name -> compile(name, schema))
                        .map(compiled -> compiled.check(data, false)));
    }

    private static ToolResult judged(ToolResult result, Verdict verdict) {
        if (!verdict.settled()) {
            return warned(result, "the result was too costly to check against the tool's outputSchema");
        }
        return verdict.violations().isEmpty()
                ? result
                : warned(
                        result,
                        MISMATCH + ": " + Excerpt.of(String.join("; ", verdict.violations()), MAX_MISMATCH_LENGTH));
    }

    private static ToolResult warned(ToolResult result, String warning) {
        List<Content> content = new ArrayList<>(result.content());
        content.add(Content.text("[Warning: " + warning + "]"));
        return result.withContent(content);
    }

    private static Optional<CompiledSchema> compile(String toolName, ObjectNode schema) {
        try {
            return Optional.of(COMPILER.compile(schema));
        } catch (BrokenSchemaException e) {
            log.warn(
                    "The results of {} are not checked, since its outputSchema is broken: {}",
                    toolName,
                    e.getMessage());
            return Optional.empty();
        }
    }

    /** Keeps the first {@code limit} characters of text, and all media. */
    private static ToolResult capped(ToolResult result, int limit) {
        if (limit == Integer.MAX_VALUE) {
            return result;
        }
        List<Part> kept = new ArrayList<>();
        long total = 0;
        int shown = 0;
        for (Part part : Results.parts(result)) {
            if (!(part instanceof Part.Text block)) {
                kept.add(part);
                continue;
            }
            String text = block.text();
            int end = (int) Math.max(0, Math.min(text.length(), limit - total));
            if (end > 0 && end < text.length() && Character.isHighSurrogate(text.charAt(end - 1))) {
                end--;
            }
            if (end > 0) {
                kept.add(Part.text(text.substring(0, end)));
            }
            shown += end;
            total += text.length();
        }
        if (total <= limit) {
            return result;
        }
        kept.add(
                Part.text("[Result truncated: the last " + (total - shown) + " of " + total + " characters were cut]"));
        return new ToolResult(Results.of(kept, result.error()).content(), null, result.error(), result.extras());
    }
}

package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.schema.BrokenSchemaException;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.schema.Verdict;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What is done to a result before a model sees it: the size cap, and the check against the output schema. */
final class ResultCheckStage implements Stage {
    private static final Logger log = LoggerFactory.getLogger(ResultCheckStage.class);
    private static final SchemaCompiler COMPILER = new SchemaCompiler();
    private static final String MISMATCH = "the result does not match the tool's outputSchema";
    private static final int MAX_MISMATCH_LENGTH = 500;

    private final Loop loop;

    /** Kept for as long as the tool's definition is; empty for a broken schema. */
    private final Cache<Tool, Optional<CompiledSchema>> outputSchemas =
            Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

    ResultCheckStage(Loop loop) {
        this.loop = loop;
    }

    @Override
    public CompletableFuture<ToolResult> invoke(Invocation invocation, Invoker next) {
        CatalogTool tool = invocation.tool();
        CompletableFuture<ToolResult> outcome = next.invoke(invocation);
        boolean applies = tool.policy().maxResultChars() < Integer.MAX_VALUE
                || tool.definition().outputSchema() != null;
        return applies && invocation.context().toModel() && !invocation.undoing()
                ? outcome.thenCompose(
                        result -> apply(result, tool, invocation.context().memory()))
                : outcome;
    }

    /** Leaves the loop for a tool's first result, and for one that is costly to check. */
    private CompletableFuture<ToolResult> apply(ToolResult result, CatalogTool tool, Reservation memory) {
        return loop.compute(memory, () -> capped(result, tool.policy().maxResultChars()))
                .thenCompose(shown -> checked(result, shown, tool, memory));
    }

    private CompletableFuture<ToolResult> checked(
            ToolResult result, ToolResult shown, CatalogTool tool, Reservation memory) {
        ObjectNode schema = tool.definition().outputSchema();
        if (schema == null || result.error()) {
            return completedFuture(shown);
        }
        JsonNode data = result.structured();
        if (data == null) {
            return completedFuture(warned(shown, MISMATCH + ": it has no structured content"));
        }
        return check(tool, schema, data, memory)
                .thenApply(verdict -> verdict.map(known -> judged(shown, known)).orElse(shown));
    }

    private CompletableFuture<Optional<Verdict>> check(
            CatalogTool tool, ObjectNode schema, JsonNode data, Reservation memory) {
        Optional<Verdict> quick = outputSchemas
                .asMap()
                .getOrDefault(tool.definition(), Optional.empty())
                .map(compiled -> compiled.checkQuickly(data, false));
        return quick.isPresent()
                ? completedFuture(quick)
                : loop.offload(
                        memory,
                        () -> outputSchemas
                                .get(tool.definition(), unused -> compile(tool.name(), schema))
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
        for (Part part : ResultParts.of(result)) {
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
        return new ToolResult(
                ResultParts.toResult(kept, result.error()).content(), null, result.error(), result.extras());
    }
}

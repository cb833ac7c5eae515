package dev.toolbridge.internal.core.pipeline;

import static dev.toolbridge.internal.core.pipeline.TestTools.as;
import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.search.ToolSearch;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class ResultCheckStageTest {
    private final TestTools tools = new TestTools();
    private final CallContext model = as(Principal.ANONYMOUS).forModel();

    private String answer(CatalogTool tool, CallContext context, ToolResult result) {
        CompletableFuture<ToolResult> call = tools.call(tool, "{}", context);
        tools.last().answer().complete(result);
        return tools.ending(call);
    }

    @Test
    void onlyAModelsResultIsCapped() {
        CatalogTool tool = tools.tool("look", "{'maxResultChars':3}");
        assertThat(answer(tool, model, ToolResult.text("abcde")))
                .isEqualTo("abc\n[Result truncated: the last 2 of 5 characters were cut]");
        assertThat(answer(tool, as(Principal.ANONYMOUS), ToolResult.text("abcde")))
                .isEqualTo("abcde");
    }

    @Test
    void aModelIsWarnedOfAResultThatBreaksItsSchema() {
        CatalogTool tool =
                tools.tool(new Tool("look", null, json("{}"), json("{'required':['id']}"), json("{}")), "{}");
        assertThat(answer(tool, model, ToolResult.json(json("{'id':1}")))).isEqualTo("{\"id\":1}");
        assertThat(answer(tool, model, ToolResult.json(json("{}"))))
                .contains("[Warning: the result does not match", "id");
        assertThat(answer(tool, model, ToolResult.text("plain"))).contains("no structured content");
    }

    @Test
    void aToolThatIsReachedThroughTheSearchIsCappedOnce() {
        Catalog search = ToolSearch.of(
                new Catalog(List.of(tools.tool("look", "{'maxResultChars':3}"))),
                tools.loop,
                tools.pipeline,
                Optional::empty);
        CompletableFuture<ToolResult> call = tools.call(search.find(ToolSearch.CALL), "{'name':'look'}", model);
        tools.last().succeed("abcde");
        assertThat(tools.ending(call)).startsWith("abc\n").containsOnlyOnce("truncated");
    }
}

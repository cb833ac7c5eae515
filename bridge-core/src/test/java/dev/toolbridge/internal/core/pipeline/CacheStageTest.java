package dev.toolbridge.internal.core.pipeline;

import static dev.toolbridge.internal.core.pipeline.TestTools.as;
import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static dev.toolbridge.internal.core.pipeline.TestTools.key;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class CacheStageTest {
    private final TestTools tools = new TestTools();
    private final CatalogTool tool = tools.tool("look", "{'cacheTtl':90}");

    private String ask(String key, String arguments, String answer) {
        CompletableFuture<ToolResult> call = tools.call(tool, arguments, as(key(key)));
        tools.last().succeed(answer);
        return tools.ending(call);
    }

    @Test
    void aResultIsRepeatedUntilItExpires() {
        ask("a", "{'n':1,'list':[]}", "first");
        tools.loop.advance(ofSeconds(89));
        assertThat(ask("a", "{'list':[],'n':1}", "second")).isEqualTo("first");
        tools.loop.advance(ofSeconds(2));
        assertThat(ask("a", "{'n':1,'list':[]}", "third")).isEqualTo("third");
    }

    @Test
    void otherArgumentsAndOtherKeysMiss() {
        ask("a", "{'n':1}", "first");
        assertThat(ask("a", "{'n':2}", "second")).isEqualTo("second");
        assertThat(ask("b", "{'n':1}", "third")).isEqualTo("third");
    }

    @Test
    void anErrorIsNotKept() {
        tools.call(tool, "{}", as(key("a")));
        tools.last().answer().complete(ToolResult.failure("no"));
        assertThat(ask("a", "{}", "yes")).isEqualTo("yes");
    }

    @Test
    void aResultThatDependedOnAQuestionIsNotKept() {
        tools.call(tool, "{}", as(key("a")));
        tools.last().context().listener().ask(new Question(Question.Kind.ELICITATION, json("{}"), new Cancellation()));
        tools.last().succeed("first");
        assertThat(ask("a", "{}", "second")).isEqualTo("second");
    }

    @Test
    void aKeyThatFillsTheCacheEvictsItsOwnResults() {
        ask("quiet", "{}", "kept");
        String large = "x".repeat((int) CacheStage.MAX_BYTES / 4);
        for (int n = 0; n < 5; n++) {
            ask("noisy", "{'n':" + n + "}", large);
        }
        assertThat(ask("quiet", "{}", "again")).isEqualTo("kept");
        assertThat(ask("noisy", "{'n':0}", "again")).hasSize(5);
    }
}

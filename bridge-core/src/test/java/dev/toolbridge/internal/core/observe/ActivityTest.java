package dev.toolbridge.internal.core.observe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Quota;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.text.Glob;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ActivityTest {
    private static final Mount SHOP = new Mount("shop", "shop", null);
    private static final Grants NARROW = new Grants(List.of(new Glob("shop__a")), List.of());

    private final Activity activity = new Activity(new TestLoop());

    private static Principal token(String subject) {
        return new Principal("jwt:" + subject, "jwt", NARROW, () -> Quota.UNLIMITED, () -> true);
    }

    private CallRecord call(Principal principal, String name) {
        CatalogTool tool =
                new CatalogTool(name, name, Tool.of(name, null, Json.object()), SHOP, null, ToolPolicy.DEFAULT);
        CallContext context = CallContext.of(new Caller().actAs(principal), new Cancellation());
        return activity.begin(new Invocation(tool, Json.object(), false, context))
                .finish(ToolResult.text("done"), null);
    }

    private void ask(Principal principal, String model, UsageMeter.RequestOutcome outcome) {
        activity.add(
                principal,
                new UsageMeter.Spending(
                        Model.unlisted(model, "local"), Usage.guessed(2, 1), null, Duration.ofSeconds(1), outcome));
    }

    @Test
    void toolsPastTheLimitShareASeriesButKeepTheirNamesInRecords() {
        for (int i = 0; i < Activity.MAX_TOOL_SERIES + 9; i++) {
            call(Principal.ANONYMOUS, "t" + i);
        }
        assertThat(call(Principal.ANONYMOUS, "late").tool()).isEqualTo("shop__late");

        assertThat(activity.tools(Principal.ANONYMOUS))
                .hasSize(Activity.MAX_TOOL_SERIES + 1)
                .filteredOn(series -> series.tool().equals(Activity.OTHER))
                .extracting(series -> series.count(Outcome.OK))
                .containsExactly(10L);
        assertThat(activity.recentCalls(Principal.ANONYMOUS))
                .hasSize(CallerStats.RECENT_CALLS)
                .first()
                .extracting(CallRecord::tool)
                .isEqualTo("shop__late");
    }

    @Test
    void aToolGoesByItsNewNameOnceItsPrefixHasChanged() {
        call(Principal.ANONYMOUS, "a");
        activity.configure(List.of(SHOP), List.of());
        assertThat(activity.tools(Principal.ANONYMOUS))
                .extracting(ToolSeries::tool)
                .containsExactly("shop__a");

        activity.configure(List.of(new Mount("shop", "store", null)), List.of());
        assertThat(call(Principal.ANONYMOUS, "a").tool()).isEqualTo("store__a");
        assertThat(activity.tools(Principal.ANONYMOUS))
                .extracting(ToolSeries::tool)
                .containsExactly("store__a");
    }

    @Test
    void subjectsOfTokensShareALabelAndSeeNothingOfEachOther() {
        call(token("ann"), "a");
        call(token("bob"), "b");
        ask(token("ann"), "m", UsageMeter.RequestOutcome.ANSWERED);

        assertThat(activity.tools(Principal.ANONYMOUS))
                .extracting(ToolSeries::key)
                .containsExactly("jwt", "jwt");
        assertThat(activity.tools(token("ann"))).isEmpty();
        assertThat(activity.models(token("bob"))).isEmpty();
        assertThat(Timeline.total(activity.timeline(token("ann"))).latencies().count())
                .isZero();
        assertThat(activity.recentCalls(token("ann")))
                .extracting(CallRecord::tool)
                .containsExactly("shop__a");
        assertThat(activity.spenders(token("ann")).get(0).byModel()).containsOnlyKeys("m");
        assertThat(activity.spenders(token("bob")))
                .extracting(CallerUsage::byModel)
                .containsExactly(Map.of());
    }

    @Test
    void namesOfModelsAndSubjectsDoNotGrowWithoutBound() {
        ask(token("ann"), "misspelt", UsageMeter.RequestOutcome.FAILED);
        for (int i = 0; i < 3_000; i++) {
            ask(token("s" + i), "m" + i, UsageMeter.RequestOutcome.ANSWERED);
        }

        List<ModelSeries> series = activity.models(Principal.ANONYMOUS);
        assertThat(series)
                .hasSize(Activity.MAX_UNLISTED_MODELS + 1)
                .extracting(each -> each.name().model())
                .doesNotContain("misspelt");
        assertThat(series.stream().mapToLong(each -> each.use().requests()).sum())
                .isEqualTo(3_001);
        assertThat(activity.spenders(Principal.ANONYMOUS)).hasSize(2_001);
    }

    @Test
    void aSlotOfTheTimelineIsNotMistakenForOneALapLater() {
        Timeline timeline = new Timeline();
        timeline.add(new CallRecord(5_000, 1, Principal.ANONYMOUS, "", "s", "t", Outcome.TIMEOUT, null));

        assertThat(Timeline.merge(List.of(timeline, timeline), 895_000).get(0).failures())
                .isEqualTo(2);
        assertThat(Timeline.total(Timeline.merge(List.of(timeline), 905_000)).failures())
                .isZero();
    }
}

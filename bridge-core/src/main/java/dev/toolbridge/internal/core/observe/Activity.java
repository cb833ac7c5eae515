package dev.toolbridge.internal.core.observe;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.CallObserver;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.RefusedCall;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Redactor;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Counts tool calls and requests to models, and shows each viewer its part: every sum to one that may call every
 * tool, every caller to an {@linkplain Principal#overseer overseer}, and to any other its own. No caller can make it grow without bound, since a label is a name from the config or from
 * the catalog, or one of a limited number of models that a provider has answered for.
 */
public final class Activity {
    /** The label of what is past a limit. */
    static final String OTHER = "(other)";

    /** The source and the tool of calls to a name that their caller has no tool of. */
    private static final String UNKNOWN = "(unknown)";

    static final int MAX_TOOL_SERIES = 5_000;
    static final int MAX_UNLISTED_MODELS = 100;
    private static final int MAX_MODEL_NAME = 200;
    private static final int MAX_ERROR_CHARS = 500;
    private static final Comparator<CallRecord> BY_END = Comparator.comparingLong(CallRecord::endedAtMillis);

    private final Loop loop;
    private final Instant since;
    private final Map<String, CallerStats> accounts = new HashMap<>();
    private final UsageByCaller spenders = new UsageByCaller();
    private final Set<String> unlistedModels = new HashSet<>();
    private Map<String, Mount> mounts = Map.of();
    private Set<String> listedModels = Set.of();
    private Redactor secrets = new Redactor(List.of());
    private int toolSeries;

    public Activity(Loop loop) {
        this.loop = loop;
        this.since = loop.now();
    }

    /** A tool call under way. */
    public final class Call implements CallObserver.Observation {
        private final long startNanos = loop.nanoTime();
        private final CallerStats account;
        private final ToolSeries series;
        private final Principal principal;
        private final String id;
        private final String tool;

        private Call(CallerStats account, ToolSeries series, CallContext context, String tool) {
            this.account = account;
            this.series = series;
            this.principal = context.principal();
            this.id = Excerpt.of(context.inbound().id());
            this.tool = tool;
        }

        /** Its name in the whole catalog, or the start of an unknown one. */
        public String tool() {
            return tool;
        }

        @Override
        public void end(@Nullable ToolResult result, @Nullable CallException failure) {
            finish(result, failure);
        }

        /** As {@link #end}, for an observer that has more to do with the record. */
        public CallRecord finish(@Nullable ToolResult result, @Nullable CallException failure) {
            long nanos = loop.nanoTime() - startNanos;
            Outcome outcome = Outcome.of(result, failure);
            CallRecord call = new CallRecord(
                    loop.now().toEpochMilli(),
                    nanos,
                    principal,
                    id,
                    series.source(),
                    tool,
                    outcome,
                    outcome == Outcome.OK ? null : error(result, failure));
            account.inFlight--;
            account.add(call);
            series.add(outcome, nanos);
            return call;
        }

        private @Nullable String error(@Nullable ToolResult result, @Nullable CallException failure) {
            if (failure != null) {
                return secrets.excerpt(failure.getMessage(), MAX_ERROR_CHARS);
            }
            for (Content block : requireNonNull(result).content()) {
                if (block instanceof Content.Text text) {
                    return secrets.excerpt(text.text(), MAX_ERROR_CHARS);
                }
            }
            return null;
        }
    }

    /** Tells it the sources and the models of the config that is in force. */
    public void configure(List<Mount> mounted, Collection<String> models) {
        Map<String, Mount> byName = new HashMap<>();
        mounted.forEach(mount -> byName.put(mount.name(), mount));
        mounts = byName;
        listedModels = Set.copyOf(models);
        for (CallerStats account : accounts.values()) {
            mounted.forEach(mount -> toolSeries -= account.forgetRenamedTools(mount));
        }
    }

    /** Every tool's secrets are hidden in every error, since the search's {@code call_tool} repeats any tool's. */
    public void hideInErrors(Collection<String> texts) {
        secrets = new Redactor(texts);
    }

    public Call begin(Invocation invocation) {
        return begin(invocation.tool(), invocation.context());
    }

    public Call begin(RefusedCall call) {
        if (call.tool() != null) {
            return begin(call.tool(), call.context());
        }
        CallerStats account = account(call.context().principal());
        ToolSeries series = account.tools
                .computeIfAbsent(UNKNOWN, source -> new HashMap<>())
                .computeIfAbsent(UNKNOWN, tool -> new ToolSeries(account.label, UNKNOWN, UNKNOWN));
        account.inFlight++;
        return new Call(account, series, call.context(), Excerpt.of(call.name()));
    }

    private Call begin(CatalogTool tool, CallContext context) {
        CallerStats account = account(context.principal());
        Map<String, ToolSeries> ofSource =
                account.tools.computeIfAbsent(tool.mount().name(), source -> new HashMap<>());
        ToolSeries series = ofSource.get(tool.definition().name());
        String name = series == null ? catalogName(tool) : series.tool();
        if (series == null) {
            boolean room = toolSeries < MAX_TOOL_SERIES;
            toolSeries += room ? 1 : 0;
            series = ofSource.computeIfAbsent(
                    room ? tool.definition().name() : CallerStats.OTHER_TOOLS,
                    unused -> new ToolSeries(account.label, tool.mount().name(), room ? name : OTHER));
        }
        account.inFlight++;
        return new Call(account, series, context, name);
    }

    /** On a source's own route, a tool's mount has no prefix. */
    public String catalogName(CatalogTool tool) {
        if (tool.policy().shape().name() != null) {
            return tool.name();
        }
        Mount mount = tool.mount().is(Mount.Trait.RELAY)
                ? tool.mount()
                : mounts.getOrDefault(tool.mount().name(), tool.mount());
        return mount.publicName(tool.definition().name());
    }

    public void add(Principal principal, UsageMeter.Spending spending) {
        String model = modelLabel(spending);
        ModelSeries.Name name =
                new ModelSeries.Name(principal.label(), spending.model().provider(), model);
        account(principal).models.computeIfAbsent(name, ModelSeries::new).add(spending);
        spenders.add(principal, model, ModelUse.of(spending));
    }

    /** A name that the config does not list is a caller's text until a provider has answered for it. */
    private String modelLabel(UsageMeter.Spending spending) {
        String name = spending.model().name();
        if (listedModels.contains(name) || unlistedModels.contains(name)) {
            return name;
        }
        if (spending.outcome() != UsageMeter.RequestOutcome.ANSWERED
                || unlistedModels.size() >= MAX_UNLISTED_MODELS
                || name.length() > MAX_MODEL_NAME) {
            return OTHER;
        }
        unlistedModels.add(name);
        return name;
    }

    private CallerStats account(Principal principal) {
        loop.assertInLoop();
        CallerStats account = accounts.get(principal.label());
        if (account == null) {
            account = new CallerStats(principal);
            accounts.put(principal.label(), account);
        }
        account.useAs(principal);
        return account;
    }

    public Instant since() {
        return since;
    }

    private Stream<CallerStats> openTo(Principal viewer) {
        loop.assertInLoop();
        return accounts.values().stream().filter(account -> account.isOpenTo(viewer));
    }

    public List<ToolSeries> tools(Principal viewer) {
        return openTo(viewer)
                .flatMap(account -> account.tools.values().stream())
                .flatMap(ofSource -> ofSource.values().stream())
                .map(ToolSeries::copy)
                .toList();
    }

    public List<ModelSeries> models(Principal viewer) {
        return openTo(viewer)
                .flatMap(account -> account.models.values().stream())
                .map(ModelSeries::copy)
                .toList();
    }

    public int inFlight(Principal viewer) {
        return openTo(viewer).mapToInt(account -> account.inFlight).sum();
    }

    public List<CallerUsage> spenders(Principal viewer) {
        return spenders.seenBy(viewer);
    }

    public List<Timeline.Slot> timeline(Principal viewer) {
        return Timeline.merge(
                openTo(viewer).map(account -> account.timeline).toList(),
                loop.now().toEpochMilli());
    }

    /** The last to end comes first. */
    public List<CallRecord> recentCalls(Principal viewer) {
        List<CallRecord> calls = new ArrayList<>(
                records(viewer, account -> account.recent).sorted(BY_END).toList());
        Collections.reverse(calls);
        return calls.subList(0, Math.min(calls.size(), CallerStats.RECENT_CALLS));
    }

    /** By source, the last call that it failed. */
    public Map<String, CallRecord> lastFailures(Principal viewer) {
        return records(viewer, account -> account.lastFailures.values())
                .collect(Collectors.toMap(CallRecord::source, call -> call, BinaryOperator.maxBy(BY_END)));
    }

    /** A record names its principal, so a viewer is shown its own even under a label that it shares. */
    private Stream<CallRecord> records(Principal viewer, Function<CallerStats, Collection<CallRecord>> kept) {
        boolean all = viewer.overseer();
        return accounts.values().stream()
                .filter(account -> all || account.label.equals(viewer.label()))
                .flatMap(account -> kept.apply(account).stream())
                .filter(call -> all || call.principal().id().equals(viewer.id()));
    }
}

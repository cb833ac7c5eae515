package dev.toolbridge.internal.core.toolloop;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.SlowWork;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.chat.request.ToolRequest;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.turn.CallRunner;
import dev.toolbridge.internal.core.turn.OfferedTool;
import dev.toolbridge.internal.core.turn.Offers;
import dev.toolbridge.internal.core.turn.ToolFormat;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The tools that one model is offered for one request: the client's, then the bridge's or the search in their place. */
public final class Toolset {
    /** For arguments that were written for a tool's own schema. */
    static final ToolFormat NOT_LOWERED = () -> null;

    private final BridgeTools bridge;
    private final ToolFormat format;
    private final boolean asSent;
    private final ClientTools clients;
    private final Catalog catalog;
    private final Catalog listed;
    private final boolean searches;
    private final @Nullable ToolChoice choice;
    private final boolean choiceAsSent;
    private final boolean hasUnseenTools;
    private final LargeResults largeResults;
    private final @Nullable OfferedTool reader;

    /** May lower schemas, which is {@link SlowWork}. Throws a {@link ModelException} if the model cannot take them. */
    Toolset(
            ChatRequest request,
            BridgeTools bridge,
            Model model,
            Provider provider,
            boolean withReader,
            RequestNotes notes) {
        ToolRequest asked = request.tools();
        List<String> allowed = asked.allowed();
        Set<String> ownNames = asked.own().stream().map(ClientTool::name).collect(Collectors.toSet());
        this.bridge = bridge;
        this.format = provider.toolFormat(model, false);
        this.asSent = provider.format().equals(request.format()) && model.tools() != Model.ToolMode.PROMPT;
        this.catalog = allowed == null
                ? bridge.catalog()
                : bridge.catalog()
                        .narrowedTo(allowed.stream()
                                .filter(name -> !ownNames.contains(name))
                                .map(this::chosen)
                                .distinct()
                                .toList());
        bridge.hosted().noteOutages(notes);
        // A list of the client's own tools is for the provider to apply, which keeps its prompt cache.
        boolean narrows = allowed != null && !(asSent && catalog.tools().isEmpty());
        Set<String> kept = narrows ? Set.copyOf(allowed) : ownNames;
        this.clients = new ClientTools(
                asked.own().stream().filter(tool -> kept.contains(tool.name())).toList(),
                model,
                provider,
                asSent,
                notes);
        this.choice = offeredChoice(asked.choice(), ownNames, notes);
        this.choiceAsSent = !narrows
                && Objects.equals(choice, asked.choice())
                && (choice == null || asked.hosted().isEmpty());
        Catalog unshadowed = withoutClientNames(notes);
        this.searches = needsSearch(
                unshadowed.tools().size() + (withReader ? 1 : 0),
                Math.min(
                        model.abilities().limit(Ability.MAX_TOOLS),
                        requireNonNullElse(model.maxTools(), provider.maxTools())));
        this.listed = searches ? searchWithForcedTool() : unshadowed;
        this.largeResults = new LargeResults(
                model.abilities().limit(Ability.MAX_RESULT_CHARS),
                name -> ownNames.contains(name) || clients.offeredNames().contains(name));
        this.reader = withReader
                ? OfferedTool.of(unusedName(LargeResults.READER.name()), LargeResults.READER, Extras.NONE, format)
                : null;
        this.hasUnseenTools = asSent
                && (request.original().obstacle() != null || listed.tools().isEmpty())
                && !(asked.own().isEmpty() && request.original().obstacle() == null);
        if (isEmpty() && !hasUnseenTools && choice != null && choice.mode() == ToolChoice.Mode.REQUIRED) {
            throw ModelException.badRequest("\"tool_choice\" requires a call, but the request has no tools");
        }
    }

    private String unusedName(String name) {
        return catalog.find(name) == null && !clients.offeredNames().contains(name) ? name : unusedName(name + "_");
    }

    private CatalogTool chosen(String name) {
        HostedTools.Entry hosted = bridge.hosted().find(name);
        CatalogTool tool = hosted == null ? bridge.catalog().find(name) : hosted.tool();
        if (tool == null) {
            throw ModelException.badRequest("tool_choice: "
                    + bridge.catalog()
                            .unknownTool(name, CatalogTool::portableName)
                            .getMessage());
        }
        return tool;
    }

    private @Nullable ToolChoice offeredChoice(@Nullable ToolChoice asked, Set<String> ownNames, RequestNotes notes) {
        if (asked == null || asked.name() == null) {
            return asked;
        }
        String own = clients.offeredName(asked.name());
        if (own == null && ownNames.contains(asked.name())) {
            notes.add(
                    "Left out the choice of the tool " + Excerpt.of(asked.name()) + ", which the model is not offered");
            return null;
        }
        return ToolChoice.of(own == null ? chosen(asked.name()).portableName() : own);
    }

    private Catalog withoutClientNames(RequestNotes notes) {
        Set<String> taken = clients.offeredNames();
        if (taken.stream().allMatch(name -> catalog.find(name) == null)) {
            return catalog;
        }
        List<CatalogTool> kept = new ArrayList<>();
        for (CatalogTool tool : catalog.tools()) {
            if (taken.contains(tool.portableName())) {
                notes.add("The request's own tool " + tool.portableName() + " takes the place of the bridge's");
            } else {
                kept.add(tool);
            }
        }
        return catalog.withTools(kept);
    }

    private boolean needsSearch(int count, int maxTools) {
        int total = count + clients.entries().size();
        if (total > maxTools && count > 0 && Boolean.FALSE.equals(bridge.search())) {
            throw ModelException.badRequest(
                    "The request has " + total + " tools, but the model takes " + maxTools
                            + ". Allow the tool search, or narrow them with X-Toolbridge-Tools or a hosted server's allowed tools");
        }
        return count > 0 && requireNonNullElse(bridge.search(), total > maxTools && count > 2);
    }

    /** A provider can force only a tool that is listed. */
    private Catalog searchWithForcedTool() {
        SlowWork.ahead();
        Catalog search = bridge.core().federation().searchTools(catalog);
        for (String name : clients.offeredNames()) {
            if (search.find(name) != null) {
                throw ModelException.badRequest(
                        "The tool search needs the name \"" + name + "\"; rename the request's own tool");
            }
        }
        String forced = choice == null ? null : choice.name();
        if (forced == null || clients.offeredNames().contains(forced) || search.find(forced) != null) {
            return search;
        }
        return new Catalog(Stream.concat(search.tools().stream(), Stream.of(chosen(forced)))
                .toList());
    }

    /** Whether the provider gets the client's own request, with the bridge's tools and rounds added. */
    public boolean asSent() {
        return asSent;
    }

    public ClientTools clients() {
        return clients;
    }

    /** The bridge's tools that are in the model's list. */
    public Catalog listed() {
        return listed;
    }

    /** The tool that reads the rest of a result that was cut. It follows those, and only once there is such a result. */
    public @Nullable OfferedTool reader() {
        return reader;
    }

    LargeResults largeResults() {
        return largeResults;
    }

    @SuppressWarnings("ReferenceEquality")
    boolean lacksReader(List<Message> history) {
        return reader == null && !listed.tools().isEmpty() && cut(history) != history;
    }

    List<Message> cut(List<Message> history) {
        return largeResults.cut(history, reader == null ? null : reader.name());
    }

    /** The client's choice, with the name that the model knows. It holds for the first round. */
    public @Nullable ToolChoice choice() {
        return choice;
    }

    /** The schema of the function that the model is offered under {@code name}; null if there is none. */
    public @Nullable JsonNode schemaOf(String name) {
        if (isReader(name)) {
            return LargeResults.READER.inputSchema();
        }
        CatalogTool tool = listed.find(name);
        return tool != null ? tool.shaped().inputSchema() : clients.schemaOf(name);
    }

    private boolean isReader(String name) {
        return reader != null && reader.name().equals(name);
    }

    /** What to add to the system prompt about those, if anything. */
    public @Nullable String instructions() {
        return listed.tools().isEmpty() ? null : bridge.instructions();
    }

    public boolean isEmpty() {
        return clients.entries().isEmpty() && listed.tools().isEmpty();
    }

    boolean allowsBridgeCalls(Round round) {
        return !listed.tools().isEmpty()
                && (round.choice() == null
                        || !clients.offeredNames().contains(round.choice().name()));
    }

    boolean searches() {
        return searches;
    }

    /** The tools stay listed when none may be called: thinking is bound to the list, and so are prompt caches. */
    Round round(List<Message> history, Round.Phase phase) {
        ToolChoice now = switch (phase) {
            case FIRST -> choice;
            case LATER -> choice != null && choice.mode() == ToolChoice.Mode.REQUIRED ? ToolChoice.AUTO : choice;
            case FINAL -> ToolChoice.NONE;
        };
        return new Round(
                asSent
                        ? history
                        : History.mapCalls(
                                history, (call, message) -> message.position() < 0 ? call : clients.lower(call)),
                now,
                choiceAsSent && Objects.equals(now, choice),
                phase,
                null);
    }

    /**
     * Whether a call by this name goes back to the client. One that nobody is known to have does, if it cannot be a mistake
     * for one of the bridge's or if the provider may hold tools of the client's.
     */
    boolean isForClient(String name) {
        return clients.offeredNames().contains(name)
                || (hasUnseenTools
                        && !name.isEmpty()
                        && !isReader(name)
                        && listed.find(name) == null
                        && catalog.find(name) == null
                        && bridge.hosted().find(name) == null);
    }

    HostedTools.@Nullable Entry hosted(Part.Call call) {
        HostedTools.Entry entry = bridge.hosted().find(call.name());
        return entry != null && listed.find(entry.tool().name()) != null ? entry : null;
    }

    /** The arguments that {@code tool} would get for the call; null if they cannot be read. */
    @Nullable
    ObjectNode arguments(Part.Call call, CatalogTool tool) {
        try {
            return Offers.of(listed, format).get(tool).restore(call.readArguments());
        } catch (CallException unreadable) {
            return null;
        }
    }

    /** Never fails: whatever goes wrong is the call's result. */
    CompletableFuture<Part.Result> run(Part.Call call, Transcript transcript, CallContext context) {
        if (reader != null && isReader(call.name())) {
            List<Message> history = transcript.messages();
            return bridge.core()
                    .loop()
                    .offload(context.memory(), () -> largeResults.read(history, reader.restore(call.readArguments())))
                    .handle((result, failure) -> failure == null
                            ? new Part.Result(call, result, Extras.NONE)
                            : format.failure(call, CallException.from(failure)));
        }
        HostedTools.Entry hosted = hosted(call);
        Part.Call named =
                hosted == null ? call : call.with(call.id(), hosted.tool().portableName(), call.arguments());
        // Models often call a tool that the search found by its name. They have seen its schema as it is, not lowered.
        boolean found = searches && listed.find(call.name()) == null && catalog.find(call.name()) != null;
        return new CallRunner(
                        found ? NOT_LOWERED : format,
                        found ? catalog : listed,
                        bridge.core().pipeline(),
                        context)
                .run(named)
                .thenApply(result -> new Part.Result(call, result.result(), result.extras()));
    }
}

package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.adapters.abilities.HistoryFitter;
import dev.toolbridge.internal.adapters.abilities.Refusal;
import dev.toolbridge.internal.adapters.abilities.RequestFitter;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.prompt.PromptDialect;
import dev.toolbridge.internal.adapters.prompt.PromptedTools;
import dev.toolbridge.internal.adapters.prompt.Quotations;
import dev.toolbridge.internal.adapters.prompt.TextCalls;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OptionWriter;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.RoundFields;
import dev.toolbridge.internal.adapters.provider.RoundMemo;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.toolloop.JsonAnswer;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import dev.toolbridge.internal.core.toolloop.Round;
import dev.toolbridge.internal.core.toolloop.Toolset;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes the requests of one conversation to one model. Safe to use off the loop, by one thread at a time. */
public final class RequestWriter {
    private final ChatRequest request;
    private final ProviderApi api;
    private final Dialect dialect;
    private final Toolset tools;
    private final Notes notes;
    private final Map<String, String> headers;
    private final ObjectNode settings;
    private final ToolDefinitions definitions;
    private final @Nullable PromptedTools prompted;
    private final HistoryTranslation translation;
    private final boolean strict;
    private final Model model;
    private final RequestNotes requestNotes;
    private final @Nullable OutputFormat output;
    private final List<String> removedFields;
    private final boolean limitsOutput;
    private EarlierRounds earlier = new EarlierRounds();

    /** What is kept so that a round need not write the history anew. */
    private final class EarlierRounds {
        final WrittenHistory history = new WrittenHistory(RequestWriter.this::written);
        final RoundMemo<Part.Call, Part.Call> replayableCalls = new RoundMemo<>();
        final RoundMemo<JsonNode, byte[]> blockDigests = new RoundMemo<>();
    }

    /**
     * A request as it is sent.
     *
     * @param prefix gives the digest that the reply's thinking is kept with; null if none is
     */
    public record WrittenRequest(Fitting fitted, @Nullable Supplier<String> prefix) {
        public ObjectNode body() {
            return fitted.body().json();
        }

        /** Otherwise the digest is made only if the reply thinks, but then by its reader, which is on the loop. */
        public void digestNow() {
            if (prefix != null) {
                String unused = prefix.get();
            }
        }
    }

    /**
     * May lower schemas, which is slow work. Throws a {@link ModelException} if the model cannot take the request.
     *
     * @param configured the headers that the config adds for the provider
     */
    public RequestWriter(
            ChatRequest request,
            Model model,
            ProviderApi api,
            Map<String, String> configured,
            Toolset tools,
            RequestNotes notes) {
        boolean sameApi = api.format().equals(request.format());
        this.request = request;
        this.api = api;
        this.dialect = api.dialect(false);
        this.tools = tools;
        this.notes = (message, change) -> notes.add(Character.toUpperCase(change.charAt(0)) + change.substring(1));
        this.headers = headers(sameApi ? request.original().headers() : Map.of(), configured);
        this.translation = new HistoryTranslation(request, api, model, notes);
        this.model = model;
        this.requestNotes = notes;
        this.removedFields = ModelParameters.removed(model.parameters());
        this.limitsOutput = request.options().known().containsKey(Option.MAX_TOKENS)
                || model.parameters().has("max_tokens");
        this.output = OutputFormat.of(request, model, api, tools);
        OptionWriter options = new OptionWriter(request.options(), model, headers, notes);
        if (output != null) {
            options.replace(Option.OUTPUT_FORMAT, output.format());
            output.note(notes);
        }
        if (sameApi) {
            ObjectNode body = request.original().body();
            this.settings = api.settingsAsSent(
                    model,
                    tools.asSent()
                            ? body
                            : Json.without(body, api.conversationFields().toArray(String[]::new)));
        } else {
            translation.check(options);
            this.settings = api.settings(model, options);
            options.noteRest();
        }
        this.strict = !tools.isEmpty()
                && (model.tools() == Model.ToolMode.STRICT
                        || (!sameApi && request.tools().own().stream().anyMatch(ClientTool::strict)));
        this.definitions = new ToolDefinitions(request, model, api, tools, notes);
        this.prompted = model.tools() == Model.ToolMode.PROMPT
                ? new PromptedTools(definitions.offers(), request.tools().isSerial())
                : null;
    }

    /** How {@code model} is shown a tool. */
    public static Dialect toolDialect(ProviderApi api, Model model, boolean strict) {
        return model.tools() == Model.ToolMode.PROMPT
                ? PromptDialect.INSTANCE
                : api.dialect(strict || model.tools() == Model.ToolMode.STRICT);
    }

    /** The config's headers win, except that lists of beta features add up. */
    private static Map<String, String> headers(Map<String, String> clients, Map<String, String> configured) {
        Map<String, String> all = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        all.putAll(clients);
        configured.forEach((name, value) -> all.merge(
                name,
                value,
                (asked, own) -> name.toLowerCase(Locale.ROOT).endsWith("-beta") ? own + "," + asked : own));
        return all;
    }

    /** The headers beyond the API's own. */
    public Map<String, String> headers() {
        return headers;
    }

    public long toolTokens() {
        return definitions.tokens();
    }

    /** Whether the bridge's tools alone make a request too large to write on the loop. */
    public boolean hasLargeTools() {
        return definitions.areLarge();
    }

    public @Nullable JsonAnswer jsonAnswer() {
        return output == null || output.isDirect() ? null : output;
    }

    /** A client of the same API continues a reply itself, unless the request that it would repeat is not the one that was sent. */
    public @Nullable ObjectNode continuation(ModelTurn turn) {
        return tools.asSent() && tools.listed().tools().isEmpty()
                ? null
                : api.continuation(turn.wire().json());
    }

    public void forgetEarlierRounds() {
        earlier = new EarlierRounds();
    }

    public @Nullable Correction diagnose(Round round, boolean stream, ModelException error) {
        return new Refusal(error, api, write(round, stream).fitted(), round).diagnose();
    }

    public WrittenRequest write(Round round, boolean stream) {
        earlier.replayableCalls.startRound();
        earlier.blockDigests.startRound();
        OutgoingBody body = new OutgoingBody(Json.copy(settings));
        api.write(tools.asSent() ? asSent(round, stream) : translated(round, stream), body.json());
        String instructions = tools.instructions();
        if (instructions != null) {
            api.addToSystemPrompt(instructions, body.json());
        }
        Fitting fitting = fitting(body, round);
        removeWhatTheConfigDoes(fitting);
        RequestFitter fitter = new RequestFitter(api, fitting);
        fitter.fitOptions();
        ToolChoice asked = tools.choice();
        ToolChoice relaxed = prompted == null && asked != null && asked.mode() == ToolChoice.Mode.REQUIRED
                ? fitter.relax(asked)
                : null;
        if (relaxed != null && round.phase() == Round.Phase.FIRST) {
            api.write(
                    new RoundFields(
                            Json.object(), null, relaxed, request.tools().parallel(), strict, stream),
                    body.json());
            removeWhatTheConfigDoes(fitting);
            fitting.own().list(Ability.REFUSED_FIELDS).forEach(body::remove);
        }
        fitter.fitOutput(output != null && output.isDeferred(), round.allowsCalls());
        Supplier<String> prefix = fitter.fitConversation();
        if (fitting.isTranslated()
                && body.text("prompt_cache_options.mode").equals("explicit")
                && !CacheMarkers.areIn(body)
                && CacheMarkers.areIn(new OutgoingBody(request.original().body()))) {
            fitting.leaveOut("prompt_cache_options", "which without its breakpoints would turn caching off");
        }
        if (round.continuation() != null) {
            body.json().setAll(round.continuation());
        }
        return new WrittenRequest(fitting, prefix);
    }

    private Fitting fitting(OutgoingBody body, Round round) {
        Map<String, String> prefixes = new HashMap<>();
        for (Message message : round.history()) {
            for (Part part : message.parts()) {
                if (part instanceof Part.Opaque block && block.prefix() != null) {
                    prefixes.put(Wire.signature(block.extras().unknown()), block.prefix());
                }
            }
        }
        boolean endsInResults = !round.history().isEmpty()
                && round.history().get(round.history().size() - 1).role() == Message.Role.TOOL;
        return new Fitting(
                body,
                model.abilities(),
                api.format().equals(request.format()) ? request.original().body() : null,
                prompted == null && !tools.listed().tools().isEmpty(),
                endsInResults,
                limitsOutput,
                prefixes,
                earlier.blockDigests,
                requestNotes);
    }

    private void removeWhatTheConfigDoes(Fitting fitting) {
        for (String path : removedFields) {
            if (new OutgoingBody(settings).has(path)) {
                fitting.leaveOut(path, "which the model's config sets to null");
            }
            fitting.body().remove(path);
        }
    }

    private List<Message> fitted(List<Message> history) {
        return new HistoryFitter(api, model.abilities(), api.format().equals(request.format()), requestNotes)
                .fit(history);
    }

    private RoundFields asSent(Round round, boolean stream) {
        ObjectNode conversation = Json.object();
        List<Message> messages = fitted(round.history());
        if (!OriginalHistory.isUnchanged(request, messages)) {
            OriginalHistory history = new OriginalHistory(request, messages);
            UnaryOperator<List<Message>> fit = all -> dialect.ids().fit(replayable(all), Notes.IGNORED);
            conversation.set(
                    "messages",
                    api.holdsHistory(settings) && round.phase() != Round.Phase.FIRST
                            ? written(history.latestResults()).path("messages")
                            : history.write(
                                    api.history(settings),
                                    fit,
                                    (start, run) ->
                                            earlier.history.write(start, run).path("messages")));
        }
        return round.choiceAsSent()
                ? new RoundFields(conversation, definitions.json(), null, null, strict, stream)
                : withChoice(conversation, round, stream);
    }

    private RoundFields translated(Round round, boolean stream) {
        List<Message> history = replayable(fitted(translation.apply(round.history())));
        if (prompted != null) {
            ObjectNode flat = earlier.history.write(0, prompted.flatten(history, round.choice()));
            return new RoundFields(flat, null, null, null, false, stream);
        }
        ObjectNode conversation = earlier.history.write(0, dialect.ids().fit(history, Notes.IGNORED));
        return definitions.json() == null
                ? new RoundFields(conversation, null, null, null, false, stream)
                : withChoice(conversation, round, stream);
    }

    private RoundFields withChoice(ObjectNode conversation, Round round, boolean stream) {
        return new RoundFields(
                conversation,
                definitions.json(),
                round.choice(),
                request.tools().parallel(),
                strict,
                stream);
    }

    private List<Message> replayable(List<Message> history) {
        Set<String> names = tools.clients().offeredNames();
        return History.mapCalls(
                history,
                (call, message) -> earlier.replayableCalls.get(call, same -> HistoryCalls.replayable(call, names)));
    }

    private ObjectNode written(List<Message> messages) {
        ObjectNode conversation = dialect.writeMessages(messages, notes);
        return conversation.set("messages", api.sendable(conversation.path("messages"), settings));
    }

    /** Reads the reply to one round's request. */
    public ReplyReader reader(Round round, WrittenRequest written, EventSink events) {
        boolean readsText = !tools.isEmpty()
                && (prompted != null
                        || (model.abilities().has(Ability.CALLS_IN_TEXT) && !ToolChoice.NONE.equals(tools.choice())));
        TextCalls inText =
                readsText ? new TextCalls(tools::schemaOf, new Quotations(round.history()), output == null) : null;
        boolean callsAllowed = round.allowsCalls()
                || (tools.asSent()
                        && round.choiceAsSent()
                        && tools.listed().tools().isEmpty());
        return new ReplyReader(
                api,
                events,
                new ReplyReader.Expected(prompted != null, inText, callsAllowed, !tools.isEmpty(), written.prefix()));
    }
}

package dev.toolbridge.internal.adapters.models;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.prompt.PromptDialect;
import dev.toolbridge.internal.adapters.prompt.PromptedTools;
import dev.toolbridge.internal.adapters.provider.OptionWriter;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.RoundFields;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import dev.toolbridge.internal.core.toolloop.Round;
import dev.toolbridge.internal.core.toolloop.Toolset;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes the requests of one conversation to one model. Safe to use off the loop. */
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

    /**
     * Lowers schemas, so it belongs off the loop. Throws a {@link ModelException} if the model cannot take the request.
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
        this.translation = new HistoryTranslation(request, api, notes);
        OptionWriter options = new OptionWriter(request.options(), model, headers, notes);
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

    public ObjectNode write(Round round, boolean stream) {
        ObjectNode body = Json.copy(settings);
        api.write(tools.asSent() ? asSent(round, stream) : translated(round, stream), body);
        String instructions = tools.instructions();
        if (instructions != null) {
            api.addToSystemPrompt(instructions, body);
        }
        return body;
    }

    private RoundFields asSent(Round round, boolean stream) {
        ObjectNode conversation = Json.object();
        OriginalHistory history = new OriginalHistory(request, round.history());
        if (!history.isUnchanged()) {
            UnaryOperator<List<Message>> fit = messages -> dialect.ids().fit(replayable(messages), Notes.IGNORED);
            Function<List<Message>, JsonNode> write =
                    messages -> written(messages).path("messages");
            conversation.set(
                    "messages",
                    api.holdsHistory(settings) && round.stage() != Round.Phase.FIRST
                            ? write.apply(history.latestResults())
                            : history.write(api.history(settings), fit, write));
        }
        return round.choiceAsSent()
                ? new RoundFields(conversation, definitions.json(), null, null, strict, stream)
                : new RoundFields(
                        conversation,
                        definitions.json(),
                        round.choice(),
                        request.tools().parallel(),
                        strict,
                        stream);
    }

    private RoundFields translated(Round round, boolean stream) {
        List<Message> history = replayable(translation.apply(round.history()));
        if (prompted != null) {
            return new RoundFields(written(prompted.flatten(history, round.choice())), null, null, null, false, stream);
        }
        ObjectNode conversation = written(dialect.ids().fit(history, Notes.IGNORED));
        return definitions.json() == null
                ? new RoundFields(conversation, null, null, null, false, stream)
                : new RoundFields(
                        conversation,
                        definitions.json(),
                        round.choice(),
                        request.tools().parallel(),
                        strict,
                        stream);
    }

    private List<Message> replayable(List<Message> history) {
        return History.mapCalls(
                history,
                (call, message) -> HistoryCalls.replayable(call, tools.clients().offeredNames()));
    }

    private ObjectNode written(List<Message> messages) {
        ObjectNode conversation = dialect.writeMessages(messages, notes);
        return conversation.set("messages", api.sendable(conversation.path("messages"), settings));
    }

    /** Reads the reply to one round's request. */
    public ReplyReader reader(Round round, EventSink events) {
        return new ReplyReader(
                api,
                events,
                prompted != null,
                round.allowsCalls()
                        || (tools.asSent()
                                && round.choiceAsSent()
                                && tools.listed().tools().isEmpty()));
    }
}

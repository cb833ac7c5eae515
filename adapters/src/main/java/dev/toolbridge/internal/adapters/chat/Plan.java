package dev.toolbridge.internal.adapters.chat;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.prompt.PromptDialect;
import dev.toolbridge.internal.adapters.provider.ModelRequest;
import dev.toolbridge.internal.adapters.provider.Options;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.ToolChoice;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelSession;
import dev.toolbridge.internal.core.chat.TurnListener;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.conversation.History;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One request, fitted to one model. Immutable, so that every round offers the same tools. */
public final class Plan {
    private static final int ASSUMED_OUTPUT_TOKENS = 500;

    private final ChatRequest request;
    private final Model model;
    private final ProviderApi api;
    private final Dialect wire;
    private final Pipeline pipeline;
    private final Toolset tools;
    private final ObjectNode settings;
    private final List<String> notes;
    private final @Nullable PromptedTools prompted;

    /** Belongs off the loop. Throws a {@link BadRequestException} if the model cannot take the request. */
    Plan(ChatRequest request, Model model, Provider provider, ToolSupply supply) {
        this.request = request;
        this.model = model;
        this.api = provider.api();
        this.wire = api.dialect(model.tools() == Model.ToolMode.STRICT);
        this.pipeline = supply.pipeline();
        boolean inPrompt = model.tools() == Model.ToolMode.PROMPT;
        boolean serial = Boolean.FALSE.equals(request.parallel());
        boolean mayCall = !ToolChoice.NONE.equals(request.choice())
                && !(request.tools().isEmpty() && supply.catalog().tools().isEmpty());
        Options options = new Options(request.options(), serial && mayCall && !inPrompt, model, provider.headers());
        requireTaken(request.messages(), api, options);
        this.settings = api.settings(model, options);
        this.tools = new Toolset(
                request,
                supply,
                inPrompt ? PromptDialect.INSTANCE : wire,
                requireNonNullElse(model.maxTools(), api.maxTools()),
                options);
        this.prompted = inPrompt ? new PromptedTools(tools.offers(), serial) : null;
        this.notes = Stream.concat(
                        options.leftOut().stream()
                                .map(key ->
                                        "Left out \"" + Excerpt.of(key) + "\", which the provider has no place for"),
                        tools.notes().stream())
                .toList();
    }

    /** An answer to a question whose attachment was left out would be worth nothing. */
    private static void requireTaken(List<Message> messages, ProviderApi api, Options options) {
        for (Message message : messages) {
            for (Part part : message.parts()) {
                if (message.role() != Message.Role.ASSISTANT && !api.takes(part)) {
                    String kind = part instanceof Part.Media media ? media.mimeType() : ((Part.Opaque) part).kind();
                    throw options.refusal("the \"" + Excerpt.of(kind) + "\" content at " + message.pointer());
                }
            }
        }
    }

    public Model model() {
        return model;
    }

    public boolean streams() {
        return request.stream();
    }

    public long toolTokens() {
        return tools.tokens();
    }

    /** A guess at the first round. */
    Usage estimate(long historyTokens) {
        JsonNode options = request.options();
        long most = options.path(options.hasNonNull("max_completion_tokens") ? "max_completion_tokens" : "max_tokens")
                .asLong(0);
        return Usage.guessed(historyTokens + tools.tokens(), most > 0 ? most : ASSUMED_OUTPUT_TOKENS);
    }

    /** Adds what the client should know of how its request was changed, and returns {@code report}. */
    ObjectNode describe(ObjectNode report) {
        if (tools.searches()) {
            report.put("toolSearch", true);
        }
        notes.forEach(note -> report.withArrayProperty("notes").add(note));
        return report;
    }

    /** The body of one round's request. */
    public byte[] write(List<Message> history, ModelSession.Round round) {
        ToolChoice choice = choice(round);
        List<Message> fitted = History.mapCalls(api.needsUserMessage() ? withUserMessage(history) : history, this::fit);
        ModelRequest next;
        if (prompted != null) {
            next = new ModelRequest(
                    wire.writeMessages(prompted.flatten(fitted, choice), Notes.IGNORED), null, null, null, streams());
        } else {
            ObjectNode conversation = wire.writeMessages(wire.ids().fit(fitted, Notes.IGNORED), Notes.IGNORED);
            next = tools.definitions().isEmpty()
                    ? new ModelRequest(conversation, null, null, null, streams())
                    : new ModelRequest(conversation, tools.definitions(), choice, request.parallel(), streams());
        }
        ObjectNode body = Json.copy(settings);
        api.write(next, body);
        return Json.bytes(body);
    }

    /** Where the user says nothing, the last of the opening system messages is the question. */
    private static List<Message> withUserMessage(List<Message> history) {
        int opening = (int) history.stream()
                .takeWhile(message -> message.role() == Message.Role.SYSTEM)
                .count();
        if (opening == 0 || history.stream().anyMatch(message -> message.role() == Message.Role.USER)) {
            return history;
        }
        List<Message> asked = new ArrayList<>(history);
        asked.set(
                opening - 1,
                Message.of(Message.Role.USER, history.get(opening - 1).parts()));
        return asked;
    }

    /** The tools stay listed when none may be called: thinking is bound to the list, and so are prompt caches. */
    private @Nullable ToolChoice choice(ModelSession.Round round) {
        ToolChoice asked = tools.choice();
        return switch (round) {
            case FIRST -> asked;
            case LATER -> asked != null && asked.mode() == ToolChoice.Mode.REQUIRED ? ToolChoice.AUTO : asked;
            case FINAL -> ToolChoice.NONE;
        };
    }

    private Part.Call fit(Part.Call call, Message message) {
        return Calls.replayable(
                message.position() < 0 ? call : tools.clients().lower(call),
                tools.clients().offeredNames());
    }

    /** Reads the reply to one round's request. {@code listener} hears it only if the client streams. */
    public ReplyReader reader(ModelSession.Round round, TurnListener listener) {
        return new ReplyReader(
                api,
                listener,
                prompted != null,
                !ToolChoice.NONE.equals(choice(round)),
                wire.ids().required());
    }

    /** The call as the client wrote its tool; null if the bridge is to answer it. */
    public Part.@Nullable Call forClient(Part.Call call) {
        return call.defect() == null ? tools.clients().restore(call) : null;
    }

    public CompletableFuture<Part.Result> run(Part.Call call, CallContext context) {
        return tools.run(call, pipeline, context);
    }
}

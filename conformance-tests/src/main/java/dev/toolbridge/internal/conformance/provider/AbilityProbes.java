package dev.toolbridge.internal.conformance.provider;

import dev.toolbridge.internal.adapters.abilities.HistoryFitter;
import dev.toolbridge.internal.adapters.abilities.Refusal;
import dev.toolbridge.internal.adapters.abilities.RequestFitter;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.models.ModelApis;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OptionWriter;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.RoundFields;
import dev.toolbridge.internal.adapters.provider.RoundMemo;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.chat.request.Options;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import dev.toolbridge.internal.core.toolloop.Round;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.time.Instant;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Finds a model's abilities as the bridge would: it sends what some models refuse, reads each refusal as a correction,
 * and keeps those after which the model answered. Nothing is assumed from the model's name.
 */
final class AbilityProbes {
    private static final int MAX_CORRECTIONS = 3;
    private static final String TOOL = "get_picture";
    private static final String PIXEL =
            "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
    private static final Message QUESTION = said(Message.Role.USER, "Say OK.");

    /** {@code choice} is null for a request without tools. */
    private record Probe(
            Map<Option, String> options, @Nullable ToolChoice choice, List<Message> history) {}

    private final Endpoint endpoint;
    private final Conversations conversations;
    private final ProviderApi api;
    private final Set<String> unexplained = new LinkedHashSet<>();
    private Abilities found = Abilities.UNKNOWN;

    AbilityProbes(Endpoint endpoint, Conversations conversations) {
        this.endpoint = endpoint;
        this.conversations = conversations;
        this.api = ModelApis.provider(endpoint.api().name(), endpoint.base());
    }

    private static List<Probe> probes() {
        List<Message> asked = List.of(QUESTION);
        Part.Call call = Part.Call.of("call_0", TOOL, Json.object(), Extras.NONE);
        Part.Result picture =
                new Part.Result(call, ToolResult.of(new Content.Image("image/png", PIXEL, Json.object())), Extras.NONE);
        return List.of(
                new Probe(Map.of(Option.MAX_TOKENS, "64", Option.TEMPERATURE, "0.5", Option.TOP_P, "0.9"), null, asked),
                new Probe(Map.of(Option.PRESENCE_PENALTY, "0.5", Option.FREQUENCY_PENALTY, "0.5"), null, asked),
                new Probe(Map.of(Option.REASONING_EFFORT, "\"minimal\""), null, asked),
                new Probe(Map.of(Option.REASONING_EFFORT, "\"max\""), null, asked),
                new Probe(Map.of(Option.REASONING_EFFORT, "\"none\""), null, asked),
                new Probe(Map.of(Option.REASONING_BUDGET, "1024"), ToolChoice.AUTO, asked),
                new Probe(Map.of(), ToolChoice.of(TOOL), asked),
                new Probe(
                        Map.of(
                                Option.OUTPUT_FORMAT,
                                "{\"schema\":{\"type\":\"object\",\"properties\":{},\"additionalProperties\":false}}"),
                        ToolChoice.AUTO,
                        asked),
                new Probe(
                        Map.of(),
                        ToolChoice.AUTO,
                        List.of(
                                QUESTION,
                                Message.of(Message.Role.ASSISTANT, List.of(call)),
                                Message.of(Message.Role.TOOL, List.of(picture)))),
                new Probe(Map.of(), null, List.of(QUESTION, said(Message.Role.SYSTEM, "Be brief."))),
                new Probe(Map.of(), null, List.of(QUESTION, said(Message.Role.ASSISTANT, "O"))));
    }

    private static Message said(Message.Role role, String text) {
        return Message.of(role, List.of(Part.text(text)));
    }

    /** As the config writes them. It stops where the provider can no longer be asked. */
    ObjectNode find() {
        try {
            probes().forEach(this::run);
        } catch (Failed | Skipped e) {
            unexplained.add(e.getMessage() + "; nothing was tried after that");
        }
        return Abilities.json(found.known());
    }

    /** The errors that led to no correction. */
    Set<String> unexplained() {
        return unexplained;
    }

    private void run(Probe probe) {
        ToolChoice choice = found.has(Ability.NATIVE_TOOLS) ? probe.choice() : null;
        if (choice == null && probe.choice() != null) {
            return;
        }
        Round round = new Round(probe.history(), choice, false, Round.Phase.FIRST, null);
        Abilities tried = found;
        Abilities lasting = found;
        for (int corrections = 0; corrections <= MAX_CORRECTIONS; corrections++) {
            Fitting request = write(probe, tried);
            Reply reply = conversations.send(request.body().json());
            if (reply.isOk()) {
                found = lasting;
                return;
            }
            ModelException error = ProviderErrors.of(reply.status(), reply.body(), header -> null, Instant.EPOCH);
            Correction correction = error.mayBeRefusal() ? new Refusal(error, api, request, round).diagnose() : null;
            if (correction == null) {
                unexplained.add("HTTP " + reply.status() + " " + Excerpt.of(error.getMessage()));
                return;
            }
            tried = tried.knowing(correction.abilities());
            lasting = correction.lasting() ? lasting.knowing(correction.abilities()) : lasting;
        }
    }

    private Fitting write(Probe probe, Abilities abilities) {
        Model model = Model.unlisted(endpoint.model(), "").with(Model.ToolMode.NATIVE, abilities);
        RequestNotes notes = new RequestNotes();
        Map<Option, Options.Field> options = new EnumMap<>(Option.class);
        probe.options()
                .forEach((option, value) ->
                        options.put(option, new Options.Field(option.name(), Json.parse(value), false)));
        ObjectNode body = Json.without(endpoint.fields())
                .setAll(api.settings(model, new OptionWriter(new Options(options, List.of()), model, Map.of(), notes)));
        Dialect dialect = api.dialect(false);
        ObjectNode conversation = dialect.writeMessages(
                new HistoryFitter(api, abilities, false, notes).fit(probe.history()), Notes.IGNORED);
        ToolChoice choice = abilities.has(Ability.NATIVE_TOOLS) ? probe.choice() : null;
        JsonNode tools = choice == null
                ? null
                : dialect.writeTools(List.of(OfferedTool.of(TOOL, tool(), Extras.NONE, dialect)))
                        .get("tools");
        api.write(new RoundFields(conversation, tools, choice, null, false, false), body);
        Fitting request = new Fitting(
                new OutgoingBody(body),
                abilities,
                null,
                false,
                false,
                options.containsKey(Option.MAX_TOKENS),
                Map.of(),
                new RoundMemo<>(),
                notes);
        RequestFitter fitter = new RequestFitter(api, request);
        fitter.fitOptions();
        ToolChoice relaxed = choice == null || choice.name() == null ? null : fitter.relax(choice);
        if (relaxed != null) {
            api.write(new RoundFields(Json.object(), null, relaxed, null, false, false), body);
        }
        fitter.fitOutput(!abilities.has(Ability.TOOLS_WITH_JSON), true);
        fitter.fitConversation();
        return request;
    }

    private static Tool tool() {
        return Tool.of(TOOL, "Takes a picture.", (ObjectNode) Json.parse(
                "{\"type\":\"object\",\"properties\":{\"id\":{\"type\":\"string\",\"pattern\":\"[A-Z][0-9]+\"}}}"));
    }
}

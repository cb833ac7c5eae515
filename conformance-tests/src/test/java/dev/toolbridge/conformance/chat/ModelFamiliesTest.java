package dev.toolbridge.conformance.chat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.adapters.abilities.HistoryFitter;
import dev.toolbridge.internal.adapters.abilities.ModelFamilies;
import dev.toolbridge.internal.adapters.abilities.RequestFitter;
import dev.toolbridge.internal.adapters.models.ModelApis;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.RoundMemo;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The table of abilities forbids nothing that a real model took. */
class ModelFamiliesTest {
    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
    void noRecordedRequestNeedsFitting(String type) {
        List<String> failures = new ArrayList<>();
        for (Recording recording : Recording.all(type)) {
            if (recording.status() != 200) {
                continue;
            }
            boolean onVertex = recording.json().path("host").asString().contains("aiplatform");
            // As if the config had said so, since only then do they hold for a client's own fields.
            Abilities abilities = Abilities.UNKNOWN.knowing(ModelFamilies.assumed(type, onVertex, recording.model()));
            ProviderApi api = ModelApis.provider(type, URI.create("http://127.0.0.1/v1"));
            OutgoingBody body = new OutgoingBody(recording.request().deepCopy());
            RequestNotes notes = new RequestNotes();
            RequestFitter fitter = new RequestFitter(
                    api,
                    new Fitting(
                            body,
                            abilities,
                            recording.request(),
                            false,
                            false,
                            true,
                            Map.of(),
                            new RoundMemo<>(),
                            notes));
            fitter.fitOptions();
            if (body.text("tool_choice.type").matches("any|tool")) {
                fitter.relax(ToolChoice.REQUIRED);
            }
            fitter.fitOutput(body.has("tools") && !abilities.has(Ability.TOOLS_WITH_JSON), true);
            fitter.fitConversation();
            List<Message> history = new ArrayList<>();
            api.history(recording.request()).forEach(entry -> api.dialect(false).readMessage(entry, 0, history));
            new HistoryFitter(api, abilities, true, notes).fit(history);
            if (!notes.all().isEmpty() || !body.json().equals(recording.request())) {
                failures.add(recording.model() + " in " + recording + ": " + notes.all());
            }
        }
        assertThat(failures).isEmpty();
    }
}

package dev.toolbridge.internal.adapters.models;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.prompt.PromptedTools;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WrittenHistoryTest {
    private final List<Message> written = new ArrayList<>();

    private static Dialect dialect(String type) {
        return ModelApis.provider(type, URI.create("http://127.0.0.1/v1")).dialect(false);
    }

    private WrittenHistory recording(Dialect dialect) {
        return new WrittenHistory(messages -> {
            written.addAll(messages);
            return dialect.writeMessages(messages, Notes.IGNORED);
        });
    }

    private static Message saying(Message.Role role, String text) {
        return Message.of(role, List.of(Part.text(text)));
    }

    private static List<Message> toolRound(String id) {
        Part.Call call = Part.Call.of(id, "look", Json.object().put("at", id), Extras.NONE);
        ToolResult result = new ToolResult(List.of(Content.text("seen")), null, false, Json.object());
        return List.of(
                Message.of(Message.Role.ASSISTANT, List.of(call)),
                Message.of(Message.Role.TOOL, List.of(new Part.Result(call, result, Extras.NONE))));
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
    void eachMessageOfAConversationWithToolRoundsIsWrittenOnce(String type) {
        WrittenHistory history = recording(dialect(type));
        List<Message> messages =
                new ArrayList<>(List.of(saying(Message.Role.SYSTEM, "Be brief."), saying(Message.Role.USER, "Go.")));
        for (int round = 0; round < 4; round++) {
            messages.addAll(toolRound("call_" + round));
            history.write(0, messages);
            history.write(0, messages);
        }

        assertThat(written).isEqualTo(messages);
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
    void soIsEachMessageOfOneWhoseCallsAreText(String type) {
        PromptedTools prompted = new PromptedTools(List.of(), false);
        WrittenHistory history = recording(dialect(type));
        List<Message> messages = new ArrayList<>(List.of(saying(Message.Role.USER, "Go.")));
        for (int round = 0; round < 4; round++) {
            messages.addAll(toolRound("call_" + round));
            List<Message> flat = prompted.flatten(messages, null);

            assertThat(Json.text(history.write(0, flat)))
                    .isEqualTo(Json.text(dialect(type).writeMessages(flat, Notes.IGNORED)));
            assertThat(written).isEqualTo(flat);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
    void howeverAHistoryChangesItIsWrittenAsItWouldBeAtOnce(String type) {
        Dialect dialect = dialect(type);
        Random random = new Random(7);
        for (int conversation = 0; conversation < 300; conversation++) {
            WrittenHistory history = recording(dialect);
            List<Message> messages = new ArrayList<>();
            for (int step = 0; step < 12; step++) {
                String text = random.nextInt(3) == 0 ? "" : "text " + step;
                switch (random.nextInt(8)) {
                    case 0 -> messages.add(saying(Message.Role.SYSTEM, text));
                    case 1 -> messages.add(0, saying(Message.Role.USER, text));
                    case 2, 3 -> messages.add(saying(Message.Role.USER, text));
                    case 4, 5 -> messages.add(saying(Message.Role.ASSISTANT, text));
                    default -> messages.addAll(toolRound("call_" + step));
                }
                if (random.nextBoolean()) {
                    assertThat(Json.text(history.write(0, messages)))
                            .isEqualTo(Json.text(dialect.writeMessages(messages, Notes.IGNORED)));
                }
            }
        }
    }
}

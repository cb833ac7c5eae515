package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.ChatMessageFitter;
import dev.toolbridge.internal.adapters.openai.OpenAiFitter;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.chat.Ability;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Fits a request for a response to its model. */
final class ResponsesFitter extends OpenAiFitter {
    static final ResponsesFitter INSTANCE = new ResponsesFitter();

    private static final String EFFORT = "reasoning.effort";

    private ResponsesFitter() {
        super(
                EFFORT,
                "input",
                "text.format",
                "text.format.schema",
                List.of("text.verbosity", "reasoning.summary", "include", "truncation"));
    }

    @Override
    public String limitPath(OutgoingBody body) {
        return "max_output_tokens";
    }

    @Override
    public void fitReasoning(Fitting request) {
        if (request.own().list(Ability.EFFORTS).isEmpty()) {
            request.leaveOut("reasoning");
        }
        request.fitEffort(EFFORT);
    }

    @Override
    public @Nullable Supplier<String> fitConversation(Fitting request) {
        OutgoingBody body = request.body();
        ChatMessageFitter.fitSystemRole(request, "input");
        if (request.own().is(Ability.THINKING_REPLAY, "none")
                && body.replaceEach("input", ResponsesFitter::withoutReasoning)) {
            request.notes().add("Left out earlier reasoning, which the provider does not take back");
        }
        return null;
    }

    /** The id of a message or a call leads to the reasoning before it. */
    private static @Nullable JsonNode withoutReasoning(JsonNode item) {
        String type = Wire.text(item, "type");
        if (type.equals("reasoning")) {
            return null;
        }
        return item.has("id")
                        && (Wire.text(item, "role").equals("assistant")
                                || type.matches("function_call|custom_tool_call"))
                ? ResponsesApi.withoutId(item)
                : item;
    }
}

package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.Efforts;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Fits a request for a chat completion to its model. */
final class ChatFitter extends OpenAiFitter {
    static final ChatFitter INSTANCE = new ChatFitter();

    private static final String EFFORT = "reasoning_effort";

    private ChatFitter() {
        super(
                EFFORT,
                "messages",
                "response_format",
                "response_format.json_schema.schema",
                List.of(
                        "top_k",
                        "frequency_penalty",
                        "presence_penalty",
                        "seed",
                        "verbosity",
                        "store",
                        "stream_options"));
    }

    @Override
    public String limitPath(OutgoingBody body) {
        return body.has("max_tokens") ? "max_tokens" : "max_completion_tokens";
    }

    /** Some compatible servers have a switch of their own beside the effort. */
    @Override
    public Reasoning reasoning(OutgoingBody body) {
        Reasoning effort = super.reasoning(body);
        if (effort == Reasoning.OFF || !body.has("thinking.type")) {
            return effort;
        }
        return body.text("thinking.type").equals("disabled") ? Reasoning.OFF : Reasoning.ON;
    }

    @Override
    public void fitReasoning(Fitting request) {
        OutgoingBody body = request.body();
        Abilities abilities = request.addsTools() && !body.has(EFFORT) ? request.abilities() : request.own();
        if (!abilities.has(Ability.TOOLS_WITH_REASONING)
                && abilities.has(Ability.REASONING_OFF)
                && !body.get("tools").isEmpty()
                && reasons(body, abilities)) {
            body.set(EFFORT, Efforts.NONE);
            request.notes()
                    .add(
                            "Turned reasoning off: in Chat Completions the model cannot reason and have tools. A provider of the type responses has both");
        }
        request.fitEffort(EFFORT);
    }

    @Override
    public @Nullable Supplier<String> fitConversation(Fitting request) {
        OutgoingBody body = request.body();
        String limit = limitPath(body);
        String wanted = request.own().get(Ability.MAX_TOKENS_FIELD).stringValue();
        if (!wanted.equals("any") && !wanted.equals(limit) && body.has(limit)) {
            body.set(wanted, body.get(limit));
            body.remove(limit);
        }
        ChatMessageFitter.fit(request);
        if (request.abilities().is(Ability.CACHE_MARKERS, CacheMarkers.CONTROL)) {
            CacheMarkers.markTools(request);
        }
        return null;
    }
}

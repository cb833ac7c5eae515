package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.Option;

/** One request, fitted to one model. Every round offers the same tools. */
record Plan(Model model, boolean sameApi, Toolset tools, ModelSession session, RequestNotes notes) {
    private static final int ASSUMED_OUTPUT_TOKENS = 500;

    /** A guess at the first round. */
    Usage estimate(ChatRequest request, long historyTokens) {
        long most = request.options().get(Option.MAX_TOKENS).asLong(0);
        return Usage.guessed(historyTokens + session.toolTokens(), most > 0 ? most : ASSUMED_OUTPUT_TOKENS);
    }

    Round round(Transcript transcript, Round.Phase phase) {
        return tools.round(tools.cut(transcript.messagesFor(model)), phase);
    }
}

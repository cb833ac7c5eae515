package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import java.util.List;

/** Guesses token counts without any model's tokenizer: good for comparing and routing, not for billing. */
public final class TokenEstimates {
    private static final int BYTES_PER_TOKEN = 4;
    private static final int PER_MESSAGE = 4;
    private static final int PER_ATTACHMENT = 1_000;

    private TokenEstimates() {}

    public static long ofBytes(long count) {
        return (count + BYTES_PER_TOKEN - 1) / BYTES_PER_TOKEN;
    }

    public static long of(List<Message> messages) {
        long tokens = 0;
        for (Message message : messages) {
            tokens += PER_MESSAGE;
            for (Part part : message.parts()) {
                tokens += of(part);
            }
        }
        return tokens;
    }

    private static long of(Part part) {
        if (part instanceof Part.Text text) {
            return of(text.text());
        } else if (part instanceof Part.Call call) {
            return of(call.name())
                    + of(call.arguments().isString() ? call.arguments().stringValue() : Json.text(call.arguments()));
        } else if (part instanceof Part.Result result) {
            return result.result().content().stream()
                    .mapToLong(TokenEstimates::of)
                    .sum();
        }
        return part instanceof Part.Media ? PER_ATTACHMENT : 0;
    }

    private static long of(Content block) {
        if (block instanceof Content.Text text) {
            return of(text.text());
        }
        return block instanceof Content.Embedded resource && !resource.binary() ? of(resource.data()) : PER_ATTACHMENT;
    }

    private static long of(String text) {
        long bytes = text.length();
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            bytes += c < 0x80 ? 0 : c < 0x800 ? 1 : 2;
        }
        return ofBytes(bytes);
    }
}

package dev.toolbridge.internal.core.chat;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Something as a provider wrote it. A client of the same API gets this in place of a translation. */
public record WireForm(String format, JsonNode json) {
    /** The JSON of {@code form} if that is in {@code format}, else null. Shared, so not to be changed. */
    public static @Nullable JsonNode in(String format, @Nullable WireForm form) {
        return form != null && form.format.equals(format) ? form.json : null;
    }
}

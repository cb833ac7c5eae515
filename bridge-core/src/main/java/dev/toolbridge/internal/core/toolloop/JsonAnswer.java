package dev.toolbridge.internal.core.toolloop;

import org.jspecify.annotations.Nullable;

/** An answer in JSON that the model does not simply write as the client asked for it, so that it is read whole first. */
public interface JsonAnswer {
    /** Whether the model is held to the format only in a round that allows no calls. */
    boolean isDeferred();

    /** What the model wrote, as the client expects it; null if it is not the JSON that was asked for. */
    @Nullable
    String restore(String written);
}

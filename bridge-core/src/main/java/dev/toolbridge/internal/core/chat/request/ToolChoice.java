package dev.toolbridge.internal.core.chat.request;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Whether a model must, may or may not call a tool.
 *
 * @param name the one tool that it must call, if there is one
 */
public record ToolChoice(Mode mode, @Nullable String name) {
    public static final ToolChoice NONE = new ToolChoice(Mode.NONE, null);
    public static final ToolChoice AUTO = new ToolChoice(Mode.AUTO, null);
    public static final ToolChoice REQUIRED = new ToolChoice(Mode.REQUIRED, null);

    public enum Mode {
        NONE,
        AUTO,
        REQUIRED
    }

    public static ToolChoice of(String name) {
        return new ToolChoice(Mode.REQUIRED, name);
    }

    /** The mode in lower case, as most APIs spell it. */
    public String word() {
        return mode.name().toLowerCase(Locale.ROOT);
    }
}

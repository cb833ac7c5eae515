package dev.toolbridge.function;

/** Fails a call with a message that the model is shown, so that it can correct itself. */
public final class ToolException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** Creates a failure whose {@code message} leaves the process. */
    public ToolException(String message) {
        super(message);
    }
}

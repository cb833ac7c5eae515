package dev.toolbridge.internal.core.schema;

/** A schema that nothing can be validated against. The message says why. */
public final class BrokenSchemaException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    BrokenSchemaException(String message) {
        super(message);
    }
}

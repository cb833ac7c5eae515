package dev.toolbridge.internal.core.json;

import static java.util.Objects.requireNonNull;

import tools.jackson.core.TokenStreamLocation;

/** Text that is not JSON, or is JSON past a limit. The message says what is wrong and where. */
public class MalformedJsonException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public MalformedJsonException(String message) {
        super(message, null, false, false);
    }

    static MalformedJsonException at(TokenStreamLocation where, String problem) {
        return new MalformedJsonException(
                problem + " at line " + where.getLineNr() + ", column " + where.getColumnNr());
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}

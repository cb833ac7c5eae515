package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.schema.KeywordPhrases;
import dev.toolbridge.internal.core.text.Excerpt;
import tools.jackson.databind.node.StringNode;

/**
 * A model used an encoding, but wrongly. Validation would speak of the original schema, which the model never saw, or
 * would not notice at all. The message speaks of the value as the model wrote it.
 */
public final class UnreadableException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final String path;
    private final String problem;

    /** {@code problem} continues a sentence whose subject is the value. */
    UnreadableException(String problem) {
        this("", problem);
    }

    private UnreadableException(String path, String problem) {
        super(null, null, false, false);
        this.path = path;
        this.problem = problem;
    }

    static UnreadableException repeatedKey(String key) {
        return new UnreadableException("gives the key " + KeywordPhrases.quote(StringNode.valueOf(key)) + " twice");
    }

    /** The same fault, seen from the object that has the value under {@code key}. */
    UnreadableException under(String key) {
        return new UnreadableException("." + key + path, problem);
    }

    /** The same fault, seen from the array that has the value at {@code index}. */
    UnreadableException at(int index) {
        return new UnreadableException("[" + index + "]" + path, problem);
    }

    @Override
    public String getMessage() {
        return (path.isEmpty() ? "the value" : Excerpt.of(path.substring(1))) + " " + problem;
    }
}

package dev.toolbridge.internal.core.json;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** The UTF-8 that a tree was read from, so that its objects can be sent on without being written anew. */
final class SourceText {
    /** A shorter string is written as quickly as it is found. */
    static final int LONG_STRING_LENGTH = 96;

    /** Where a string stands, with its quotes. */
    record Literal(String value, int start, int end) {}

    final byte[] bytes;
    private final List<Literal> longStrings = new ArrayList<>(0);

    private volatile boolean outdated;

    SourceText(byte[] bytes) {
        this.bytes = bytes;
    }

    /** The text that {@code body} was read from, if a member, or the first entry of one, knows that. */
    static @Nullable SourceText of(JsonNode body) {
        for (JsonNode member : body) {
            if ((member.isArray() ? member.path(0) : member) instanceof SourceObject read) {
                return read.source;
            }
        }
        return null;
    }

    /** Only while the tree is built. */
    void add(Literal literal) {
        longStrings.add(literal);
    }

    /** By identity, which a string keeps on its way into another tree. */
    IdentityHashMap<String, Literal> longStrings() {
        IdentityHashMap<String, Literal> found = new IdentityHashMap<>(longStrings.size());
        longStrings.forEach(literal -> found.put(literal.value(), literal));
        return found;
    }

    /** From now on, no object of the tree is taken from the text. */
    void outdate() {
        outdated = true;
    }

    boolean isCurrent() {
        return !outdated;
    }
}

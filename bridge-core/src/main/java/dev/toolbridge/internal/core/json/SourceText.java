package dev.toolbridge.internal.core.json;

/** The UTF-8 that a tree was read from, so that its objects can be sent on without being written anew. */
final class SourceText {
    final byte[] bytes;
    private volatile boolean outdated;

    SourceText(byte[] bytes) {
        this.bytes = bytes;
    }

    /** From now on, no part of the tree is taken from the text. */
    void outdate() {
        outdated = true;
    }

    boolean isCurrent() {
        return !outdated;
    }
}

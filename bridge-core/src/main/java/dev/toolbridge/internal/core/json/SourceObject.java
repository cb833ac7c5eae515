package dev.toolbridge.internal.core.json;

import tools.jackson.databind.node.ObjectNode;

/** An object that knows where it stands in the text that it was read from. */
final class SourceObject extends ObjectNode {
    private static final long serialVersionUID = 1L;

    final transient SourceText source;
    final int start;
    final int end;

    SourceObject(Members members, SourceText source, int start, int end) {
        super(Nodes.INSTANCE, members);
        members.reportChangesTo(source);
        this.source = source;
        this.start = start;
        this.end = end;
    }
}

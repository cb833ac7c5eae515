package dev.toolbridge.internal.core.json;

import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** Gives every object {@link Members}, also one that a node makes for its child. */
final class Nodes extends JsonNodeFactory {
    static final Nodes INSTANCE = new Nodes();
    private static final long serialVersionUID = 1L;

    private Nodes() {}

    @Override
    public ObjectNode objectNode() {
        return new ObjectNode(this, new Members());
    }
}

package dev.toolbridge.internal.adapters.dialect;

import dev.toolbridge.internal.core.conversation.Message;

/** Hears what a translation had to change or leave out. */
@FunctionalInterface
public interface Notes {
    Notes IGNORED = (message, change) -> {};

    void add(Message message, String change);
}

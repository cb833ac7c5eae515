package dev.toolbridge.internal.netty.net;

import dev.toolbridge.internal.core.json.MalformedJsonException;

/** A message that was left unread for want of memory, through no fault of its own. */
public final class NoRoomException extends MalformedJsonException {
    private static final long serialVersionUID = 1L;

    NoRoomException() {
        super("it is " + Headroom.SHORTAGE);
    }
}

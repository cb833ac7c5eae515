/** A client's request to a model, in no API's format. Start at {@link dev.toolbridge.internal.core.chat.request.ChatRequest}. */
@NullMarked
package dev.toolbridge.internal.core.chat.request;

import org.jspecify.annotations.NullMarked;

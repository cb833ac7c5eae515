/** The tool loop, with its routing, retries and cost. Start at {@link dev.toolbridge.internal.core.chat.ToolLoop}. */
@NullMarked
package dev.toolbridge.internal.core.chat;

import org.jspecify.annotations.NullMarked;

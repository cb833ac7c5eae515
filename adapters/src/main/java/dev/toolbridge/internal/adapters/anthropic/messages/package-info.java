/** Requests to, and replies from, Anthropic's Messages API. */
@NullMarked
package dev.toolbridge.internal.adapters.anthropic.messages;

import org.jspecify.annotations.NullMarked;

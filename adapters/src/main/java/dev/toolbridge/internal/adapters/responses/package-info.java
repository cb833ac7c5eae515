/** Requests to, and replies from, OpenAI's Responses API. */
@NullMarked
package dev.toolbridge.internal.adapters.responses;

import org.jspecify.annotations.NullMarked;

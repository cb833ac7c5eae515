/** Requests to, and replies from, OpenAI's Responses API. */
@NullMarked
package dev.toolbridge.internal.adapters.openai.responses;

import org.jspecify.annotations.NullMarked;

/** OpenAI's formats: Chat Completions with tools or legacy functions, and Responses. */
@NullMarked
package dev.toolbridge.internal.adapters.openai;

import org.jspecify.annotations.NullMarked;

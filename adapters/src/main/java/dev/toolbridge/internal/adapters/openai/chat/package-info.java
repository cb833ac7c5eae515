/** Requests to, and replies from, a server that speaks Chat Completions. */
@NullMarked
package dev.toolbridge.internal.adapters.openai.chat;

import org.jspecify.annotations.NullMarked;

/** Requests to, and replies from, Gemini's {@code generateContent}. */
@NullMarked
package dev.toolbridge.internal.adapters.gemini.generate;

import org.jspecify.annotations.NullMarked;

/** Gemini's {@code generateContent}, as its REST API writes it and as its SDKs dump it. */
@NullMarked
package dev.toolbridge.internal.adapters.gemini;

import org.jspecify.annotations.NullMarked;

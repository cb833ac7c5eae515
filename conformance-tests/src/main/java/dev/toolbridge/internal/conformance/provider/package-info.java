/** The checks of {@code conformance provider}. The rules are those of OpenAI's Chat Completions reference. */
@NullMarked
package dev.toolbridge.internal.conformance.provider;

import org.jspecify.annotations.NullMarked;

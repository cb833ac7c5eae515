/**
 * Tools for models without function calling: {@code PromptText} writes them as tagged text, and {@code CallParser}
 * finds the calls in a reply as it streams.
 */
@NullMarked
package dev.toolbridge.internal.adapters.prompt;

import org.jspecify.annotations.NullMarked;

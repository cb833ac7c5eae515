/** Anthropic's Messages API. */
@NullMarked
package dev.toolbridge.internal.adapters.anthropic;

import org.jspecify.annotations.NullMarked;

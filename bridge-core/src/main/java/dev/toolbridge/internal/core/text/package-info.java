/** Small text tools: decoding saved files, globs, near-miss suggestions, digests and excerpts. */
@NullMarked
package dev.toolbridge.internal.core.text;

import org.jspecify.annotations.NullMarked;

/** Where tools come from. An adapter implements {@link dev.toolbridge.internal.core.source.Source}. */
@NullMarked
package dev.toolbridge.internal.core.source;

import org.jspecify.annotations.NullMarked;

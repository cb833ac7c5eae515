/** A search tool and a call tool in place of a long list. Start at {@link dev.toolbridge.internal.core.search.ToolSearch}. */
@NullMarked
package dev.toolbridge.internal.core.search;

import org.jspecify.annotations.NullMarked;

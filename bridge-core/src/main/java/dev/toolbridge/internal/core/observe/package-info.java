/** What the bridge has done since it started, in plain counters that cost a call a few increments. Begin at {@link dev.toolbridge.internal.core.observe.Activity}. All of it belongs to the loop, which hands out copies. */
@NullMarked
package dev.toolbridge.internal.core.observe;

import org.jspecify.annotations.NullMarked;

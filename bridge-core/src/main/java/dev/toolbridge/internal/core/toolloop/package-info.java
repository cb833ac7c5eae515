/**
 * The tool loop: it takes a request, asks a model, runs its calls and asks again, and gives one stream of events. Start at
 * {@link dev.toolbridge.internal.core.toolloop.Conversations}. All of it belongs to the loop, except where it says so.
 */
@NullMarked
package dev.toolbridge.internal.core.toolloop;

import org.jspecify.annotations.NullMarked;

/**
 * What it takes to accept an API's requests, and the parts that the APIs share. Start at
 * {@link dev.toolbridge.internal.adapters.inbound.InboundApi}.
 */
@NullMarked
package dev.toolbridge.internal.adapters.inbound;

import org.jspecify.annotations.NullMarked;

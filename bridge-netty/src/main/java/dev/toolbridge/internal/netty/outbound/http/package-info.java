/** What every source over plain HTTP shares: a call as a request, a reply as a result, and a list of tools kept fresh. */
@NullMarked
package dev.toolbridge.internal.netty.outbound.http;

import org.jspecify.annotations.NullMarked;

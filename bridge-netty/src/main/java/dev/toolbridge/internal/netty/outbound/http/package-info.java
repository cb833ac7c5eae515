/** Function-calling tools as a source: functions behind HTTP endpoints, and Java functions. */
@NullMarked
package dev.toolbridge.internal.netty.outbound.http;

import org.jspecify.annotations.NullMarked;

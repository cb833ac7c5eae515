/** Function definitions as sources: the config's {@code functions}, Java functions, and {@code functionServers}. */
@NullMarked
package dev.toolbridge.internal.netty.outbound.functions;

import org.jspecify.annotations.NullMarked;

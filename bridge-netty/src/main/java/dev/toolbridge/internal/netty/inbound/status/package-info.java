/** Routes for operators: health, metrics and usage. */
@NullMarked
package dev.toolbridge.internal.netty.inbound.status;

import org.jspecify.annotations.NullMarked;

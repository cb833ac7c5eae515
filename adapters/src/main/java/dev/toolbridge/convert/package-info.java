/** Converts tool definitions and histories between dialects, with no server and no Netty. */
@NullMarked
package dev.toolbridge.convert;

import org.jspecify.annotations.NullMarked;

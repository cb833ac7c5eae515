/** The routes that callers reach, a package for each kind of caller, and what they all learn from a request. */
@NullMarked
package dev.toolbridge.internal.netty.inbound;

import org.jspecify.annotations.NullMarked;

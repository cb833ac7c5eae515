/** The routes for function-calling apps and for operators, and what every route learns from a request. */
@NullMarked
package dev.toolbridge.internal.netty.routes;

import org.jspecify.annotations.NullMarked;

/** The example shop: orders behind a stdio MCP server, products and help articles behind HTTP functions. */
@NullMarked
package dev.toolbridge.internal.netty.demo;

import org.jspecify.annotations.NullMarked;

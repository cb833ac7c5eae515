/** The example shop: orders behind a stdio MCP server, products and help articles behind HTTP functions, and a scripted model that uses them. */
@NullMarked
package dev.toolbridge.internal.netty.app.demo;

import org.jspecify.annotations.NullMarked;

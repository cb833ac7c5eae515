/** The console: a static page, whose files are this package's resources, and the data that only it reads. Begin at {@link dev.toolbridge.internal.netty.inbound.console.ConsoleRoutes}. */
@NullMarked
package dev.toolbridge.internal.netty.inbound.console;

import org.jspecify.annotations.NullMarked;

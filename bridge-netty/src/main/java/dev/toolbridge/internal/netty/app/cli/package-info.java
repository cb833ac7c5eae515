/** The command line. Results go to standard output and logs to standard error, both as UTF-8. */
@NullMarked
package dev.toolbridge.internal.netty.app.cli;

import org.jspecify.annotations.NullMarked;

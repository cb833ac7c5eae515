/** The command line of {@code toolbridge conformance}. Start at {@link dev.toolbridge.internal.conformance.cli.Conformance}. */
@NullMarked
package dev.toolbridge.internal.conformance.cli;

import org.jspecify.annotations.NullMarked;

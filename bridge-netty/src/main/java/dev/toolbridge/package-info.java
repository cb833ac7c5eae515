/**
 * The API for running Toolbridge inside a Java program. Start at {@link dev.toolbridge.Toolbridge}. Packages under
 * {@code dev.toolbridge.internal} are not API and change without notice.
 */
@NullMarked
package dev.toolbridge;

import org.jspecify.annotations.NullMarked;

/** What a Java function is given and may throw. Register one with {@code dev.toolbridge.Toolbridge.Builder}. */
@NullMarked
package dev.toolbridge.function;

import org.jspecify.annotations.NullMarked;

/** The checks of {@code conformance provider}. The rules are those of each API's reference. */
@NullMarked
package dev.toolbridge.internal.conformance.provider;

import org.jspecify.annotations.NullMarked;

/** The checks of {@code conformance bridge}, which stand on both sides of a bridge. Start at {@link dev.toolbridge.internal.conformance.bridge.BridgeSuite}. */
@NullMarked
package dev.toolbridge.internal.conformance.bridge;

import org.jspecify.annotations.NullMarked;

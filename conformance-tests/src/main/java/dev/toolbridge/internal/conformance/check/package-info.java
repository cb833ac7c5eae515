/** What a check is and how one is run and judged. Start at {@link dev.toolbridge.internal.conformance.check.Check}. */
@NullMarked
package dev.toolbridge.internal.conformance.check;

import org.jspecify.annotations.NullMarked;

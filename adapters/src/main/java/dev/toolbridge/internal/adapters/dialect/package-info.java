/** What a provider's wire format has to do, and the parts that the formats share. Begin at {@code Dialect}. */
@NullMarked
package dev.toolbridge.internal.adapters.dialect;

import org.jspecify.annotations.NullMarked;

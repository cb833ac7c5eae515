/** The client of a provider's embeddings route, for the search by meaning. */
@NullMarked
package dev.toolbridge.internal.netty.outbound.embeddings;

import org.jspecify.annotations.NullMarked;

/** Fetches an OpenAPI description and calls its operations. Start at {@link dev.toolbridge.internal.netty.outbound.openapi.OpenApiService}. */
@NullMarked
package dev.toolbridge.internal.netty.outbound.openapi;

import org.jspecify.annotations.NullMarked;

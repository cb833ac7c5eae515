/**
 * Sources that are HTTP services with a published list of tools: function servers and OpenAPI services. Start at
 * {@link dev.toolbridge.internal.netty.outbound.openapi.ServiceSources}.
 */
@NullMarked
package dev.toolbridge.internal.netty.outbound.openapi;

import org.jspecify.annotations.NullMarked;

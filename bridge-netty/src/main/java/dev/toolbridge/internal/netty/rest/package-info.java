/** Tools as plain REST, for OpenAPI clients. Start at {@link dev.toolbridge.internal.netty.rest.RestRoutes}. */
@NullMarked
package dev.toolbridge.internal.netty.rest;

import org.jspecify.annotations.NullMarked;

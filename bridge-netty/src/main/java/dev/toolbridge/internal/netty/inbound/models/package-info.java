/** The routes of the model APIs. Start at {@link dev.toolbridge.internal.netty.inbound.models.ModelRoutes}. */
@NullMarked
package dev.toolbridge.internal.netty.inbound.models;

import org.jspecify.annotations.NullMarked;

/** The assembly: a config becomes sources, a pipeline and routes. Start at {@link dev.toolbridge.internal.netty.app.Bridge}. */
@NullMarked
package dev.toolbridge.internal.netty.app;

import org.jspecify.annotations.NullMarked;

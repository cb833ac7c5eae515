/** Metrics, traces, audit lines and usage. Begin at {@link dev.toolbridge.internal.netty.observe.Telemetry}. Only {@code Exposition} and {@code OtlpTracing} name their libraries' classes, so those load when they are first wanted. */
@NullMarked
package dev.toolbridge.internal.netty.observe;

import org.jspecify.annotations.NullMarked;

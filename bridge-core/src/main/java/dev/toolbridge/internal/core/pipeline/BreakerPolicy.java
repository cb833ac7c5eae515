package dev.toolbridge.internal.core.pipeline;

import java.time.Duration;

/** After {@code failures} calls in a row have failed, a source is not called for {@code openFor}. */
public record BreakerPolicy(int failures, Duration openFor) {}

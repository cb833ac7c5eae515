package dev.toolbridge.internal.netty.observe;

import java.util.function.LongSupplier;

/** A figure of the whole process that goes up and down. */
record Gauge(String name, String help, LongSupplier value) {
    /** The same gauge, stopped at its present value, for another thread to read. */
    Gauge now() {
        long now = value.getAsLong();
        return new Gauge(name, help, () -> now);
    }
}

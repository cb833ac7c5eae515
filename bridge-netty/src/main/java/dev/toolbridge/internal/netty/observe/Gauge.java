package dev.toolbridge.internal.netty.observe;

import java.util.function.IntSupplier;

/** A figure of the whole process that goes up and down. */
record Gauge(String name, String help, IntSupplier value) {
    /** The same gauge, stopped at its present value, for another thread to read. */
    Gauge now() {
        int now = value.getAsInt();
        return new Gauge(name, help, () -> now);
    }
}

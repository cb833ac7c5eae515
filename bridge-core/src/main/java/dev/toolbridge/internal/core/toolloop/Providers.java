package dev.toolbridge.internal.core.toolloop;

import java.util.Map;

/** The providers of one config, and their connections. */
public interface Providers {
    Map<String, Provider> byName();

    void close();
}

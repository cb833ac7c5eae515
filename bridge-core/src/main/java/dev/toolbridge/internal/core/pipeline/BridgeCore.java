package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Federation;

/** What every route needs: the loop to run on, the catalog to show and the pipeline to call through. */
public record BridgeCore(Loop loop, Federation federation, Pipeline pipeline) {}

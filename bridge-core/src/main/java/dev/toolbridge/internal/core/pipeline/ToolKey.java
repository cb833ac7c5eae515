package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.catalog.CatalogTool;

/** One tool, whichever name or snapshot it was found under. */
record ToolKey(String source, String ownName) {
    static ToolKey of(CatalogTool tool) {
        return new ToolKey(tool.mount().name(), tool.definition().name());
    }
}

package dev.toolbridge.internal.netty.app.check;

import dev.toolbridge.internal.adapters.api.SchemaReport;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What each dialect changes in each tool. */
public final class DialectNotes {
    private DialectNotes() {}

    /** By the tool's name. Empty for a catalog that is too large to list, which would take many minutes. */
    public static Map<String, List<String>> of(Catalog catalog) {
        Map<String, List<String>> notes = new LinkedHashMap<>();
        if (catalog.listingRefusal().isEmpty()) {
            catalog.tools().forEach(tool -> notes.put(tool.name(), of(tool)));
        }
        return notes;
    }

    /** A change that several dialects make stands once, with all of them. */
    private static List<String> of(CatalogTool tool) {
        Map<String, List<String>> dialectsByChange = new LinkedHashMap<>();
        for (SchemaReport.Change change : SchemaReport.of(tool).changes()) {
            String where = change.pointer().isEmpty() ? "" : change.pointer() + ": ";
            dialectsByChange
                    .computeIfAbsent(where + change.change(), key -> new ArrayList<>())
                    .add(change.dialect());
        }
        return dialectsByChange.entrySet().stream()
                .map(change -> change.getValue() + " " + change.getKey())
                .toList();
    }
}

package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.ArrayList;
import java.util.List;

/** What each dialect changes in one tool, and why. */
public record SchemaReport(List<Change> changes) {
    /**
     * One change in one dialect.
     *
     * @param pointer a JSON pointer into the tool's input schema; empty for its root and for the tool's name
     */
    public record Change(String dialect, String pointer, String change) {}

    /** The changes in the order of {@link Dialects#all}; none for a dialect that takes the tool as it is. */
    public static SchemaReport of(CatalogTool tool) {
        List<Change> changes = new ArrayList<>();
        for (Dialect dialect : Dialects.all()) {
            OfferedTool offered = OfferedTool.of(tool, dialect);
            if (!offered.name().equals(tool.name())) {
                changes.add(new Change(dialect.name(), "", renamed(offered.name())));
            }
            offered.notes().forEach(note -> changes.add(new Change(dialect.name(), note.pointer(), note.change())));
        }
        return new SchemaReport(List.copyOf(changes));
    }

    static String renamed(String portableName) {
        return "renamed to \"" + portableName
                + "\": providers take at most 64 letters, digits, _ and -, with a letter or _ first";
    }
}

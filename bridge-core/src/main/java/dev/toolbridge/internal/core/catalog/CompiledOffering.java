package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.schema.BrokenSchemaException;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.schema.SchemaSize;
import dev.toolbridge.internal.core.source.Offering;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One source's offering with its schemas compiled, less the tools whose schemas are broken.
 *
 * @param outage why the source has never offered anything, as the rest of a sentence about it
 */
record CompiledOffering(
        Mount mount,
        Offering offering,
        List<Item> items,
        Map<String, String> broken,
        Function<String, ToolPolicy> policies,
        @Nullable String outage) {
    private static final Logger log = LoggerFactory.getLogger(CompiledOffering.class);

    /** Of large schemas. Thousands of tools may each reach the same megabyte of definitions. */
    private static final long MAX_BYTES_COMPILED_AHEAD = 4 << 20;

    record Item(Tool tool, CompiledSchema schema, ToolPolicy policy) {}

    static CompiledOffering empty(Mount mount) {
        return new CompiledOffering(
                mount, Offering.NOTHING, List.of(), Map.of(), name -> ToolPolicy.DEFAULT, "is still connecting");
    }

    static CompiledOffering compile(
            Mount mount, Offering offering, SchemaCompiler compiler, Function<String, ToolPolicy> policies) {
        List<Item> items = new ArrayList<>();
        Map<String, String> broken = new LinkedHashMap<>(offering.leftOut());
        Set<String> seen = new HashSet<>();
        long room = MAX_BYTES_COMPILED_AHEAD;
        for (Tool tool : offering.tools()) {
            String name = mount.publicName(tool.name());
            if (!seen.add(tool.name())) {
                log.warn("{} lists the tool {} twice; the first one is used", mount.name(), tool.name());
                continue;
            }
            if (SchemaCompiler.isLarge(tool.inputSchema())) {
                room -= SchemaSize.upTo(tool.inputSchema(), room);
                if (room < 0) {
                    items.add(new Item(tool, compiler.compileOnFirstUse(tool.inputSchema()), policies.apply(name)));
                    continue;
                }
            }
            try {
                CompiledSchema schema = compiler.compile(tool.inputSchema());
                schema.warnings().forEach(warning -> log.warn("Tool {}: {}", name, warning));
                items.add(new Item(tool, schema, policies.apply(name)));
            } catch (BrokenSchemaException e) {
                log.warn("Tool {} is left out because its schema is broken: {}", name, e.getMessage());
                broken.put(name, String.valueOf(e.getMessage()));
            }
        }
        return new CompiledOffering(mount, offering, items, Collections.unmodifiableMap(broken), policies, null);
    }

    CompiledOffering withOutage(@Nullable String newOutage) {
        return new CompiledOffering(mount, offering, items, broken, policies, newOutage);
    }

    /** Whether {@link #compile} would give this again. */
    boolean isOf(Mount otherMount, Offering otherOffering, Function<String, ToolPolicy> otherPolicies) {
        return mount.equals(otherMount) && policies.equals(otherPolicies) && offering.equals(otherOffering);
    }

    /** The same offering as the routes of its own source show it. */
    CompiledOffering unprefixed() {
        return new CompiledOffering(mount.unprefixed(), offering, items, broken, policies, outage);
    }
}

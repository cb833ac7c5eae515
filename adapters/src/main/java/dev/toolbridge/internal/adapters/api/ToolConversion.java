package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.IdRule;
import dev.toolbridge.internal.adapters.gemini.GeminiDialect;
import dev.toolbridge.internal.adapters.mcp.dialect.McpDialect;
import dev.toolbridge.internal.adapters.responses.ResponsesDialect;
import dev.toolbridge.internal.adapters.responses.ResponsesTools;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.PortableNames;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;

/** The tools of one conversion, and what becomes of the names and arguments of calls to them. */
final class ToolConversion {
    private final Dialect source;
    private final Dialect target;
    private final ConversionNotes notes;
    private final Map<String, DefinitionReader.Definition> definitions = new LinkedHashMap<>();
    private final List<JsonNode> providersOwn = new ArrayList<>();
    private final SpecialTools special = new SpecialTools();
    /** A history may call a tool by the name that a provider was given for it. */
    private final Map<String, String> byPortableName = new HashMap<>();

    private final Map<String, String> portableNames;
    private final Map<String, OfferedTool> inSource = new HashMap<>();
    private final Map<String, OfferedTool> inTarget = new LinkedHashMap<>();

    /** By its tool's name, or by itself if it is no function: each entry as it was written, where that can stay. */
    private final Map<Object, JsonNode> asWritten = new LinkedHashMap<>();

    private final boolean sameApi;

    /**
     * @param added the entries that the history itself declares
     * @param sameApi whether the tools go to the API that they came from, and so keep their order and their strictness
     */
    ToolConversion(
            JsonNode tools,
            List<JsonNode> added,
            List<Message> history,
            Dialect source,
            Dialect target,
            boolean sameApi,
            ConversionNotes notes) {
        this.sameApi = sameApi;
        this.source = source;
        this.target = target;
        this.notes = notes;
        for (int i = 0; i < tools.size(); i++) {
            read(tools.get(i), "/tools/" + i);
        }
        if (!keepsProvidersOwn()) {
            // A tool that a search has found may be declared already.
            for (ClientTool tool : ResponsesTools.read(added)) {
                if (!definitions.containsKey(tool.name())) {
                    addAsFunction(tool, ResponsesDialect.PLAIN, "/messages");
                }
            }
        }
        PortableNames.assign(definitions.keySet()).forEach((name, portable) -> byPortableName.put(portable, name));
        Set<String> names = new HashSet<>(definitions.keySet());
        history.forEach(message ->
                message.calls().forEach(call -> names.add(byPortableName.getOrDefault(call.name(), call.name()))));
        this.portableNames = PortableNames.assign(names);
        definitions.values().forEach(this::convert);
    }

    private void read(JsonNode entry, String pointer) {
        SpecialTools.Declared declared = SpecialTools.read(entry);
        if (declared != null
                && declared.dialect().format().equals(target.format())
                && !target.ids().equals(IdRule.NONE)) {
            providersOwn.add(entry);
            asWritten.put(entry, entry);
            declared.tools().forEach(special::keep);
            return;
        } else if (declared != null) {
            declared.tools().forEach(tool -> addAsFunction(tool, declared.dialect(), pointer));
            return;
        }
        Dialect assumed = DefinitionReader.isGeminiEntry(entry) ? GeminiDialect.JSON_SCHEMA : source;
        for (JsonNode json : DefinitionReader.unwrap(entry)) {
            DefinitionReader.Definition definition;
            try {
                definition = DefinitionReader.read(json, assumed);
            } catch (BadRequestException e) {
                throw new BadRequestException("At " + pointer + ": " + e.getMessage());
            }
            if (definition != null) {
                add(definition, pointer);
                boolean inTargetsForm = definition.dialect().format().equals(target.format())
                        && (json.has("type") || json.has("input_schema"));
                asWritten.put(definition.tool().name(), inTargetsForm ? json : MissingNode.getInstance());
            } else if (keepsProvidersOwn()) {
                asWritten.put(json, json);
                providersOwn.add(json);
            } else {
                leaveOut(json, pointer);
            }
        }
    }

    private void add(DefinitionReader.Definition definition, String pointer) {
        String name = definition.tool().name();
        if (definitions.putIfAbsent(name, definition) != null) {
            throw new BadRequestException("At " + pointer + ": a second tool is named \"" + Excerpt.of(name) + "\"");
        }
    }

    private void addAsFunction(ClientTool tool, Dialect dialect, String pointer) {
        if (tool.kind() == ClientTool.Kind.BUILT_IN) {
            leaveOut(tool.wire(), pointer);
            return;
        }
        add(
                new DefinitionReader.Definition(
                        tool.definition(), tool.strict() ? ResponsesDialect.STRICT : dialect, tool.extras()),
                pointer);
        if (tool.kind() == ClientTool.Kind.FREEFORM) {
            notes.add(tool.name(), "", "made the custom tool a function, with its text under \"input\"");
        } else if (tool.kind() == ClientTool.Kind.SEARCH) {
            notes.add(tool.name(), "", "made the tool search a function");
        }
        if (tool.namespace() != null) {
            notes.add(tool.name(), "", "took it out of the namespace " + Excerpt.of(tool.namespace()));
        }
    }

    private void leaveOut(JsonNode tool, String pointer) {
        notes.add(null, pointer, "left out a tool that is no function: " + Excerpt.of(Json.text(tool), 80));
    }

    SpecialTools special() {
        return special;
    }

    /** Whether tools that are no functions, and calls to them, can stay as they are. */
    boolean keepsProvidersOwn() {
        return source.format().equals(target.format()) && !target.ids().equals(IdRule.NONE);
    }

    private void convert(DefinitionReader.Definition definition) {
        Tool tool = definition.tool();
        OfferedTool offered = OfferedTool.of(name(tool.name()), tool, definition.extras(), target);
        inTarget.put(tool.name(), offered);
        if (!offered.name().equals(tool.name())) {
            notes.add(tool.name(), "", SchemaReport.renamed(offered.name()));
        }
        offered.notes().forEach(note -> notes.add(tool.name(), note.pointer(), note.change()));
        if (!definition.extras().format().equals(target.format())) {
            List<String> lost = new ArrayList<>(definition.extras().unknown().propertyNames());
            if (target.equals(McpDialect.INSTANCE)) {
                lost.removeAll(tool.extras().propertyNames());
                lost.removeAll(DefinitionReader.OUTPUT_KEYS);
            }
            if (target.isStrict()) {
                lost.remove("strict");
            }
            if (!lost.isEmpty()) {
                notes.add(tool.name(), "", ConversionNotes.leftOut(lost, target));
            }
        }
        if (!offered.name().equals(tool.name()) || !offered.notes().isEmpty()) {
            asWritten.replace(tool.name(), MissingNode.getInstance());
        }
        if (definition.dialect().isStrict()
                && !target.isStrict()
                && !(sameApi
                        && asWritten
                                .getOrDefault(tool.name(), MissingNode.getInstance())
                                .isObject())) {
            notes.add(tool.name(), "", "no longer strict: " + target.name() + " does not hold a model to the schema");
        }
    }

    ObjectNode write() {
        if (sameApi && asWritten.keySet().containsAll(inTarget.keySet())) {
            ArrayNode entries = Json.array();
            asWritten.forEach((key, entry) -> entries.add(
                    entry.isMissingNode()
                            ? target.writeTools(List.of(Objects.requireNonNull(inTarget.get(key))))
                                    .path("tools")
                                    .path(0)
                            : entry));
            return Json.object().set("tools", entries);
        }
        ObjectNode body = target.writeTools(List.copyOf(inTarget.values()));
        body.withArrayProperty("tools").addAll(providersOwn);
        return body;
    }

    /** The target's name for the tool that the source calls {@code name}. */
    String name(String name) {
        String own = byPortableName.getOrDefault(name, name);
        return target.needsPortableNames() ? portableNames.getOrDefault(own, own) : own;
    }

    boolean defines(String name) {
        return inTarget.containsKey(byPortableName.getOrDefault(name, name));
    }

    /** Arguments that a model wrote for the source's form of a tool, as one would write them for the target's. */
    ObjectNode arguments(String name, ObjectNode written) {
        String own = byPortableName.getOrDefault(name, name);
        OfferedTool converted = inTarget.get(own);
        if (converted == null) {
            return written;
        }
        OfferedTool original = inSource.computeIfAbsent(
                own, unused -> OfferedTool.of(name, converted.definition(), Extras.NONE, source));
        try {
            return converted.lower(original.restore(written));
        } catch (CallException unreadable) {
            // A history also holds the calls that failed.
            return written;
        }
    }
}

package dev.toolbridge.internal.adapters.chat;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.api.DefinitionReader;
import dev.toolbridge.internal.adapters.dialect.BadRequestException;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.provider.Options;
import dev.toolbridge.internal.adapters.responses.ResponsesDialect;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.conversation.Arguments;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.PortableNames;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The client's own tools, as one model is shown them. */
final class ClientTools {
    /** {@code offer} is null for a tool that reaches the provider as it was sent. */
    private record Entry(String name, @Nullable OfferedTool offer) {}

    private final Map<String, Entry> byOwnName = new HashMap<>();
    private final Map<String, Entry> byOfferedName = new HashMap<>();
    private final List<OfferedTool> offers = new ArrayList<>();
    private final ArrayNode definitions = Json.array();

    /** Throws a {@link BadRequestException} for a tool that is malformed, or that {@code dialect} has no place for. */
    ClientTools(List<JsonNode> tools, Dialect dialect, Options options) {
        Map<String, String> portable = PortableNames.assign(tools.stream()
                .map(ChatRequest::toolName)
                .filter(name -> !name.isEmpty())
                .distinct()
                .toList());
        for (JsonNode tool : tools) {
            String name = ChatRequest.toolName(tool);
            boolean function = tool.path("function").isObject();
            if (!tool.isObject() || (name.isEmpty() && (function || !tool.has("type")))) {
                throw new BadRequestException("Each of \"tools\" must be an object with a named function, not "
                        + Excerpt.of(Json.text(tool), 80));
            }
            boolean strict = tool.path("function").path("strict").booleanValue(false);
            OfferedTool offer = null;
            if (dialect.equals(ChatDialect.PLAIN) || (dialect.equals(ChatDialect.STRICT) && (strict || !function))) {
                definitions.add(tool);
            } else if (function) {
                offer = offer(requireNonNull(portable.get(name)), DefinitionReader.read(tool), strict, dialect);
            } else {
                throw options.refusal("tools of the type \"" + Excerpt.of(Wire.text(tool, "type")) + "\"");
            }
            Entry entry = new Entry(name, offer);
            if (!name.isEmpty() && byOwnName.put(name, entry) != null) {
                throw new BadRequestException("Two of \"tools\" are named \"" + Excerpt.of(name) + "\"");
            }
            byOfferedName.put(offer == null ? name : offer.name(), entry);
        }
    }

    private OfferedTool offer(String name, Tool tool, boolean strict, Dialect dialect) {
        // A schema that the client calls strict is already in the form that OpenAI wants.
        boolean asWritten = strict && dialect.format().equals(ResponsesDialect.FORMAT);
        OfferedTool offer = asWritten
                ? new OfferedTool(name, tool, null, Extras.NONE)
                : OfferedTool.of(name, tool, Extras.NONE, dialect);
        offers.add(offer);
        (asWritten ? ResponsesDialect.STRICT : dialect)
                .writeTools(List.of(offer))
                .path("tools")
                .forEach(definitions::add);
        return offer;
    }

    ArrayNode definitions() {
        return definitions;
    }

    List<OfferedTool> offers() {
        return offers;
    }

    /** The names that the model knows them by. */
    Set<String> offeredNames() {
        return byOfferedName.keySet();
    }

    @Nullable
    String offeredName(String ownName) {
        Entry entry = byOwnName.get(ownName);
        return entry == null
                ? null
                : entry.offer() == null ? ownName : entry.offer().name();
    }

    /** A model's call as the client expects it; null if it is to another tool. */
    Part.@Nullable Call restore(Part.Call call) {
        Entry entry = byOfferedName.get(call.name());
        if (entry == null) {
            return null;
        }
        OfferedTool offer = entry.offer();
        boolean blank = !call.freeform() && Wire.argumentText(call).isBlank();
        Part.Call whole = blank ? call.with(call.id(), call.name(), Json.object()) : call;
        return offer == null ? whole : changed(whole, entry.name(), offer::restore);
    }

    /** A call in the client's history as the model would have written it. */
    Part.Call lower(Part.Call call) {
        Entry entry = byOwnName.get(call.name());
        OfferedTool offer = entry == null ? null : entry.offer();
        return offer == null ? call : changed(call, offer.name(), offer::lower);
    }

    private static Part.Call changed(Part.Call call, String name, UnaryOperator<ObjectNode> change) {
        try {
            ObjectNode before = Arguments.read(call.arguments());
            ObjectNode after = change.apply(before);
            return call.with(call.id(), name, after.equals(before) ? call.arguments() : after);
        } catch (CallException malformed) {
            return call.with(call.id(), name, call.arguments());
        }
    }
}

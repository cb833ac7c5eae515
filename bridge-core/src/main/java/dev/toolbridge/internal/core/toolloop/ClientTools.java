package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.conversation.Arguments;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.PortableNames;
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
import tools.jackson.databind.node.ObjectNode;

/** The client's own tools, as one model is shown them. */
public final class ClientTools {
    /** {@code offer} is null for a tool that reaches the provider as it was sent. */
    public record Entry(ClientTool tool, @Nullable OfferedTool offer) {
        String offeredName() {
            return offer == null ? tool.name() : offer.name();
        }
    }

    private final List<Entry> entries = new ArrayList<>();
    private final Map<String, Entry> byOwnName = new HashMap<>();
    private final Map<String, Entry> byOfferedName = new HashMap<>();

    /** With {@code asSent}, the provider gets the client's own entries wherever the model's config lets it. */
    ClientTools(List<ClientTool> tools, Model model, Provider provider, boolean asSent, RequestNotes notes) {
        Map<String, String> portable = asSent
                ? Map.of()
                : PortableNames.assign(
                        tools.stream().map(ClientTool::name).distinct().toList());
        boolean searches = tools.stream().anyMatch(tool -> tool.kind() == ClientTool.Kind.SEARCH);
        for (ClientTool tool : tools) {
            String name = portable.getOrDefault(tool.name(), tool.name());
            if (asSent && !needsLowering(tool, model)) {
                add(new Entry(tool, null));
            } else if (tool.kind() == ClientTool.Kind.BUILT_IN) {
                notes.add("Left out the tool " + Excerpt.of(tool.name()) + ", which the provider does not have");
            } else if (!(tool.deferred() && searches)) {
                add(new Entry(
                        tool,
                        OfferedTool.of(
                                name, tool.definition(), tool.extras(), provider.toolFormat(model, tool.strict()))));
            }
        }
    }

    private static boolean needsLowering(ClientTool tool, Model model) {
        return model.tools() == Model.ToolMode.STRICT
                && tool.kind() == ClientTool.Kind.FUNCTION
                && !tool.strict()
                && tool.namespace() == null;
    }

    private void add(Entry entry) {
        entries.add(entry);
        byOwnName.put(entry.tool().name(), entry);
        byOfferedName.put(entry.offeredName(), entry);
    }

    public List<Entry> entries() {
        return entries;
    }

    /** The names that the model knows them by. */
    public Set<String> offeredNames() {
        return byOfferedName.keySet();
    }

    @Nullable
    String offeredName(String ownName) {
        Entry entry = byOwnName.get(ownName);
        return entry == null ? null : entry.offeredName();
    }

    @Nullable
    JsonNode schemaOf(String offeredName) {
        Entry entry = byOfferedName.get(offeredName);
        return entry == null || entry.tool().kind() == ClientTool.Kind.BUILT_IN
                ? null
                : entry.tool().definition().inputSchema();
    }

    /** Whether the client gets the arguments for this tool exactly as the model writes them. */
    boolean keepsArguments(String offeredName) {
        Entry entry = byOfferedName.get(offeredName);
        OfferedTool offer = entry == null ? null : entry.offer();
        return entry == null
                || offer == null
                || (entry.tool().kind() == ClientTool.Kind.FUNCTION && offer.keepsValues());
    }

    boolean keepAllArguments() {
        return byOfferedName.keySet().stream().allMatch(this::keepsArguments);
    }

    /** A model's call as the client expects it. */
    Part.Call restore(Part.Call call) {
        boolean blank = !call.freeform() && call.argumentText().isBlank();
        Part.Call whole = blank ? call.with(call.id(), call.name(), Json.object()) : call;
        Entry entry = byOfferedName.get(call.name());
        OfferedTool offer = entry == null ? null : entry.offer();
        if (entry == null || offer == null) {
            return whole;
        }
        Part.Call restored = changed(whole, entry.tool().name(), offer::restore);
        return entry.tool().kind() == ClientTool.Kind.FREEFORM ? restored.asFreeform() : restored;
    }

    /** A call in the client's history as the model would have written it. */
    Part.Call lower(Part.Call call) {
        Entry entry = byOwnName.get(call.name());
        OfferedTool offer = entry == null ? null : entry.offer();
        Part.Call function = call.asFunction();
        if (offer == null) {
            return function;
        }
        return offer.keepsValues()
                ? function.with(function.id(), offer.name(), function.arguments())
                : changed(function, offer.name(), offer::lower);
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

package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.chat.request.Options;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A request's options while a provider of another API takes them. Each ends up sent, refused or noted as left out. */
public final class OptionWriter {

    private final Map<Option, Options.Field> known = new EnumMap<>(Option.class);
    private final Map<String, Options.Field> others = new LinkedHashMap<>();
    private final Model model;
    private final Map<String, String> headers;
    private final RequestNotes notes;

    /** {@code headers} are those that the request will have, by name in any case. */
    public OptionWriter(Options options, Model model, Map<String, String> headers, RequestNotes notes) {
        this.model = model;
        this.headers = headers;
        this.notes = notes;
        known.putAll(options.known());
        options.others().forEach(field -> others.put(field.name(), field));
    }

    /** Gives an option that is set another value. */
    public void replace(Option option, JsonNode value) {
        known.computeIfPresent(option, (same, field) -> new Options.Field(field.name(), value, field.essential()));
    }

    public Optional<String> header(String name) {
        return Optional.ofNullable(headers.get(name));
    }

    public Optional<JsonNode> take(Option option) {
        return Optional.ofNullable(known.remove(option)).map(Options.Field::value);
    }

    /** Takes a field that the client has under this very name. */
    public Optional<JsonNode> take(String field) {
        return Optional.ofNullable(others.remove(field)).map(Options.Field::value);
    }

    public void move(Option option, ObjectNode target, String key) {
        take(option).ifPresent(value -> target.set(key, value));
    }

    /** Moves the provider's own fields, which a client of another API may send too. */
    public void pass(ObjectNode target, String... fields) {
        for (String field : fields) {
            take(field).ifPresent(value -> target.set(field, value));
        }
    }

    /** The effort of reasoning, for an API that takes no budget. */
    public Optional<String> takeEffort() {
        Optional<String> fromBudget = take(Option.REASONING_BUDGET).map(budget -> Efforts.levelFor(budget.asLong(0)));
        return take(Option.REASONING_EFFORT).map(effort -> effort.asString("")).or(() -> fromBudget);
    }

    /** The object under {@code key}, replaced by a copy that may be changed. */
    public static ObjectNode section(ObjectNode parent, String key) {
        ObjectNode section = Json.without(parent.path(key));
        parent.set(key, section);
        return section;
    }

    public ModelException refusal(String what) {
        return ModelException.badRequest("The model \"" + Excerpt.of(model.name()) + "\" cannot take " + what
                + ": the API of its provider, " + model.provider() + ", has no such option");
    }

    /** Notes the fields that nothing took; throws a {@link ModelException} if one is essential. */
    public void noteRest() {
        for (Options.Field field :
                Stream.concat(known.values().stream(), others.values().stream()).toList()) {
            if (field.essential()) {
                throw refusal(field.name());
            }
            notes.add("Left out \"" + Excerpt.of(field.name()) + "\", which the provider has no place for");
        }
    }
}

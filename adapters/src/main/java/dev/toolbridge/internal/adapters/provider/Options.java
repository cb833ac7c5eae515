package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.adapters.dialect.BadRequestException;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The fields of a chat request beyond its model, messages and tools, while one provider takes them. Each ends up sent,
 * refused or noted as left out. A null is an absent field.
 */
public final class Options {
    /** Values that ask for nothing, which frameworks send unbidden. */
    private static final JsonNode DEFAULTS = Json.parse("""
            {"n": 1, "frequency_penalty": 0, "presence_penalty": 0, "logprobs": false, "top_logprobs": 0, "store": false,
             "logit_bias": {}, "stop": [], "modalities": ["text"], "response_format": {"type": "text"}}""");

    /** Without these, the client would not get the kind of answer that it asked for. */
    private static final Set<String> ESSENTIAL = Set.of(
            "response_format",
            "stop",
            "logprobs",
            "top_logprobs",
            "logit_bias",
            "modalities",
            "audio",
            "web_search_options");

    private final ObjectNode asSent;
    private final ObjectNode rest = Json.object();
    private final Model model;
    private final Map<String, String> headers;
    private final boolean serial;

    /** {@code headers} are those that the config adds for the provider. */
    public Options(ObjectNode fields, boolean serial, Model model, Map<String, String> headers) {
        this.asSent = fields;
        this.serial = serial;
        this.model = model;
        this.headers = headers;
        fields.forEachEntry((key, value) -> {
            JsonNode idle = DEFAULTS.path(key);
            boolean isDefault = (value.isNumber() && idle.isNumber())
                    ? value.asDouble(Double.NaN) == idle.asDouble()
                    : value.equals(idle);
            if (!value.isNull() && !isDefault) {
                rest.set(key, value);
            }
        });
    }

    /** Whether the client offers tools and has forbidden parallel calls. */
    public boolean isSerial() {
        return serial;
    }

    public Optional<String> header(String name) {
        return headers.entrySet().stream()
                .filter(header -> header.getKey().equalsIgnoreCase(name))
                .map(Map.Entry::getValue)
                .findFirst();
    }

    /** Every field, exactly as it was sent. */
    public ObjectNode takeAll() {
        rest.removeAll();
        return Json.copy(asSent);
    }

    public Optional<JsonNode> take(String key) {
        return Optional.ofNullable(rest.remove(key));
    }

    /** Moves fields to {@code target} under the same names. */
    public void pass(ObjectNode target, String... keys) {
        for (String key : keys) {
            move(key, target, key);
        }
    }

    public void move(String key, ObjectNode target, String targetKey) {
        take(key).ifPresent(value -> target.set(targetKey, value));
    }

    public void moveMaxTokens(ObjectNode target, String targetKey) {
        move("max_tokens", target, targetKey);
        move("max_completion_tokens", target, targetKey);
    }

    public void moveStop(ObjectNode target, String targetKey) {
        take("stop")
                .ifPresent(stop -> target.set(
                        targetKey, stop.isArray() ? stop : Json.array().add(stop)));
    }

    /** The object under {@code key}, replaced by a copy that may be changed. */
    public static ObjectNode section(ObjectNode parent, String key) {
        ObjectNode section = Json.without(parent.path(key));
        parent.set(key, section);
        return section;
    }

    public BadRequestException refusal(String what) {
        return new BadRequestException("The model \"" + Excerpt.of(model.name()) + "\" cannot take " + what
                + ": the API of its provider, " + model.provider() + ", has no such option");
    }

    /** The names of the fields that nothing took; throws a {@link BadRequestException} if one is essential. */
    public List<String> leftOut() {
        for (String key : rest.propertyNames()) {
            if (ESSENTIAL.contains(key)) {
                throw refusal(key);
            }
        }
        return List.copyOf(rest.propertyNames());
    }
}

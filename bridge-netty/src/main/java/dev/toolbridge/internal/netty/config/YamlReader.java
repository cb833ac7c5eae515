package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.ObjIntConsumer;
import java.util.regex.Pattern;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Parse;
import org.snakeyaml.engine.v2.events.AliasEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.events.NodeEvent;
import org.snakeyaml.engine.v2.events.ScalarEvent;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.ReaderException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.NullNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/**
 * Builds a JSON tree from YAML's events, with anchors, aliases and merge keys, which Jackson's YAML parser leaves
 * unresolved. An alias shares its anchor's tree but counts at its full size, since whoever reads the tree pays that.
 */
final class YamlReader {
    /** How much aliases may add, in characters. */
    private static final long MAX_ALIASED_SIZE = 16L << 20;

    /** What a value counts for beside its text. */
    private static final int VALUE_SIZE = 8;

    private static final Pattern NUMBER = Pattern.compile("-?(?:0|[1-9]\\d*)(?:\\.\\d+)?(?:[eE][-+]?\\d{1,4})?");

    /** Where the parser's messages go on to quote the text, rather than name a kind of token. */
    private static final Pattern QUOTED_TEXT =
            Pattern.compile("(, but found(?! '?<)|(?<=escape character|tag handle)).*", Pattern.DOTALL);

    private static final Pattern BARE_FRACTION = Pattern.compile("-?\\.\\d+");

    private record Value(JsonNode json, long size, int height) {}

    private final Iterator<Event> events;
    private final Map<String, Value> anchors = new HashMap<>();
    private final boolean masked;
    private final ObjIntConsumer<String> onRepeatedKey;
    private long aliasedSize;

    private YamlReader(String text, boolean masked, ObjIntConsumer<String> onRepeatedKey) {
        this.onRepeatedKey = onRepeatedKey;
        this.masked = masked;
        // A small buffer is copied over and over for a long scalar.
        LoadSettings settings = LoadSettings.builder()
                .setCodePointLimit(Integer.MAX_VALUE)
                .setBufferSize(Math.max(1024, Math.min(text.length() + 1, 1 << 20)))
                .build();
        events = new Parse(settings).parseString(text).iterator();
    }

    /** Throws {@link MalformedJsonException}. Its message quotes none of the text, which may hold secrets. */
    static JsonNode read(String text) {
        return read(text, (key, line) -> {});
    }

    /** Of a mapping's entries with one key the last counts, and {@code onRepeatedKey} hears its line, perhaps twice. */
    static JsonNode read(String text, ObjIntConsumer<String> onRepeatedKey) {
        try {
            return strictlyOrElseLeniently(text, onRepeatedKey);
        } catch (MarkedYamlEngineException e) {
            throw malformed(QUOTED_TEXT.matcher(e.getProblem()).replaceFirst(""), e.getProblemMark());
        } catch (ReaderException e) {
            long line = text.lines()
                            .takeWhile(each -> each.indexOf(e.getCodePoint()) < 0)
                            .count()
                    + 1;
            throw new MalformedJsonException(String.format(
                    Locale.ROOT, "YAML does not allow the character U+%04X at line %d", e.getCodePoint(), line));
        } catch (YamlEngineException e) {
            throw new MalformedJsonException(Excerpt.of(String.valueOf(e.getMessage())));
        }
    }

    private static JsonNode strictlyOrElseLeniently(String text, ObjIntConsumer<String> onRepeatedKey) {
        try {
            return new YamlReader(text, false, onRepeatedKey).onlyDocument();
        } catch (YamlEngineException refused) {
            String masked = LenientYaml.mask(text);
            if (masked.equals(text)) {
                throw refused;
            }
            return new YamlReader(masked, true, onRepeatedKey).onlyDocument();
        }
    }

    private String textOf(ScalarEvent scalar) {
        return masked ? LenientYaml.unmask(scalar.getValue(), scalar.isDQuoted()) : scalar.getValue();
    }

    private JsonNode onlyDocument() {
        JsonNode found = null;
        while (events.hasNext()) {
            if (events.next() instanceof NodeEvent start) {
                JsonNode document = value(start, 1).json();
                if (found != null && !document.isNull()) {
                    throw malformed("expected one YAML document but another starts", start.getStartMark());
                }
                found = document.isNull() ? found : document;
            }
        }
        if (found == null) {
            throw new MalformedJsonException("expected a YAML document but found nothing");
        }
        return found;
    }

    private Value value(NodeEvent start, int depth) {
        if (start instanceof AliasEvent alias) {
            return aliased(alias, depth);
        }
        requireDepth(depth - 1, start);
        Value value;
        if (start instanceof ScalarEvent scalar) {
            value = new Value(
                    scalar(scalar), VALUE_SIZE + (long) scalar.getValue().length(), 0);
        } else {
            value = start.getEventId() == Event.ID.MappingStart ? mapping(depth) : sequence(depth);
        }
        start.getAnchor().ifPresent(anchor -> anchors.put(anchor.getValue(), value));
        return value;
    }

    private Value aliased(AliasEvent alias, int depth) {
        Value value = anchors.get(alias.getAlias().getValue());
        if (value == null) {
            throw malformed(
                    "an alias needs an anchor that ends before it; quote text that starts with *",
                    alias.getStartMark());
        }
        requireDepth(depth - 1 + value.height(), alias);
        aliasedSize += value.size();
        if (aliasedSize > MAX_ALIASED_SIZE) {
            throw malformed("aliases expand to more than " + (MAX_ALIASED_SIZE >> 20) + " MiB", alias.getStartMark());
        }
        return value;
    }

    private static void requireDepth(int levels, Event where) {
        if (levels > JsonReader.DEFAULT_MAX_DEPTH) {
            throw malformed("nested deeper than " + JsonReader.DEFAULT_MAX_DEPTH + " levels", where.getStartMark());
        }
    }

    private Value sequence(int depth) {
        ArrayNode list = Json.array();
        long size = VALUE_SIZE;
        int height = 0;
        while (events.next() instanceof NodeEvent start) {
            Value element = value(start, depth + 1);
            list.add(element.json());
            size += element.size();
            height = Math.max(height, element.height());
        }
        return new Value(list, size, height + 1);
    }

    private Value mapping(int depth) {
        ObjectNode object = Json.object();
        Set<String> ownKeys = new HashSet<>();
        long size = VALUE_SIZE;
        int height = 0;
        while (events.next() instanceof NodeEvent start) {
            Value key = value(start, depth + 1);
            if (key.json().isContainer()) {
                throw malformed("a key must be text; quote a value that starts with { or [", start.getStartMark());
            }
            Value member = value((NodeEvent) events.next(), depth + 1);
            if (start instanceof ScalarEvent name
                    && name.isPlain()
                    && name.getValue().equals("<<")) {
                merge(member.json(), object, start);
            } else {
                String text = start instanceof ScalarEvent name
                        ? textOf(name)
                        : key.json().asString();
                if (!ownKeys.add(text)) {
                    onRepeatedKey.accept(
                            text,
                            start.getStartMark().map(mark -> mark.getLine() + 1).orElse(0));
                }
                object.set(text, member.json());
            }
            size += key.size() + member.size();
            height = Math.max(height, member.height());
        }
        return new Value(object, size, height + 1);
    }

    /** A mapping's own keys win wherever they stand, and of several merged mappings the first. */
    private static void merge(JsonNode merged, ObjectNode into, Event where) {
        for (JsonNode mapping : merged.isArray() ? merged : List.of(merged)) {
            if (!mapping.isObject()) {
                throw malformed("<< takes a mapping or a list of them", where.getStartMark());
            }
            mapping.forEachEntry(into::putIfAbsent);
        }
    }

    /** What JSON would not call a number, such as {@code 007} or {@code +1555}, stays the text that it is. */
    private JsonNode scalar(ScalarEvent scalar) {
        String text = textOf(scalar);
        boolean typed = scalar.getTag()
                .map(tag -> tag.matches(".*:(int|float|bool|null)"))
                .orElse(scalar.isPlain());
        if (!typed) {
            return StringNode.valueOf(text);
        }
        return switch (text) {
            case "", "~", "null", "Null", "NULL" -> NullNode.getInstance();
            case "true", "True", "TRUE" -> BooleanNode.TRUE;
            case "false", "False", "FALSE" -> BooleanNode.FALSE;
            default -> {
                String number = BARE_FRACTION.matcher(text).matches() ? text.replace(".", "0.") : text;
                yield NUMBER.matcher(number).matches() ? Json.parse(number) : StringNode.valueOf(text);
            }
        };
    }

    private static MalformedJsonException malformed(String problem, Optional<Mark> where) {
        return new MalformedJsonException(problem
                + where.map(mark -> " at line " + (mark.getLine() + 1) + ", column " + (mark.getColumn() + 1))
                        .orElse(""));
    }
}

package dev.toolbridge.internal.adapters.prompt;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.StructuredContent;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Reads calls as the families of open models are trained to write them. Only a call that is whole is read. */
final class CallSyntax {
    private static final String MINIMAX = "(?:]<]minimax\\[>\\[)";
    private static final String PREFIX = "(?:[｜|]DSML[｜|] ?|\\w{1,12}:)?";
    private static final String NAME = "(?<name>[\\w.-]{1,128})";

    /** What stands around and between calls, and says nothing itself. */
    private static final Pattern WRAPPER = Pattern.compile(String.join(
            "|",
            "</?" + PREFIX + "(?:(?:longcat_)?tool_calls?|function_calls?|TOOLCALL)>",
            "</?[｜|]DSML[｜|] ?calls>",
            "<\\|(?:tool_calls?(?:_section)?(?:_begin|_start|_end)?|python_(?:tag|start|end)|(?:START|END)_ACTION|call|eo[mt]_id)\\|>",
            "<｜tool▁calls?▁(?:begin|end)｜>",
            "<\\|tool_call>|<tool_call\\|>|<(?:start|end)_function_call>",
            "<\\|(?:open|close)\\|>tools<\\|sep\\|>",
            "<\\|start\\|>assistant",
            "\\[TOOL_CALLS]",
            MINIMAX));

    /** Where a run of calls may begin. */
    static final Pattern OPENER = Pattern.compile(
            WRAPPER.pattern() + "|<function=|<" + PREFIX + "invoke name=|<\\|channel\\|>|<\\|open\\|>call ");

    /**
     * A call whose arguments are each marked up as text, or else one object between its ends. A value may hold its own
     * closing tag, so that counts only before the next argument or the end.
     */
    private record CallForm(Pattern start, @Nullable Pattern argument, Pattern end) {
        CallForm(String start, @Nullable String argument, String end) {

            this(
                    Pattern.compile(start),
                    argument == null ? null : Pattern.compile(argument, Pattern.DOTALL),
                    Pattern.compile(end));
        }
    }

    private static final List<CallForm> FORMS = List.of(
            // Qwen, Nemotron, Seed; with an object, Llama.
            new CallForm(
                    "<function=" + NAME + ">",
                    "<parameter=(?<key>[^>\\n]{1,128})>\\R?(?<value>.*?)\\R?</parameter>(?=\\s*+(?:<parameter=|</function>|</tool_call>))",
                    "</function>|(?=</tool_call>)"),
            // DeepSeek from V3.2 on, MiniMax M2.
            new CallForm(
                    "<" + PREFIX + "invoke name=\"" + NAME + "\">",
                    "<" + PREFIX + "parameter name=\"(?<key>[^\"]{1,128})\"[^>]{0,32}>(?<value>.*?)</" + PREFIX
                            + "parameter>(?=\\s*+</?" + PREFIX + "(?:parameter |invoke>))",
                    "</" + PREFIX + "invoke>"),
            // MiniMax M3.
            new CallForm(
                    "<invoke name=\"" + NAME + "\">",
                    MINIMAX + "<(?<key>[\\w.-]{1,128})>(?<value>.*?)" + MINIMAX + "</\\k<key>>",
                    MINIMAX + "</invoke>"),
            // Kimi K3.
            new CallForm(
                    "<\\|open\\|>call tool=\"" + NAME + "\"[^<]{0,32}<\\|sep\\|>",
                    "<\\|open\\|>argument key=\"(?<key>[^\"]{1,128})\"[^<]{0,32}<\\|sep\\|>(?<value>.*?)<\\|close\\|>argument<\\|sep\\|>",
                    "<\\|close\\|>call<\\|sep\\|>"),
            // GLM.
            new CallForm(
                    NAME,
                    "<arg_key>(?<key>[^<]{1,128})</arg_key>\\s*+<arg_value>(?<value>.*?)</arg_value>(?=\\s*+(?:<arg_key>|</\\w*tool_call>))",
                    "(?=</\\w*tool_call>)"),
            // Kimi K2.
            new CallForm("(?:functions\\.)?" + NAME + "(?::\\d+)?\\s*+<\\|tool_call_argument_begin\\|>", null, ""),
            // DeepSeek V3 and V3.1.
            new CallForm("function<｜tool▁sep｜>" + NAME + "\\s*+```json", null, "```"),
            new CallForm(NAME + "<｜tool▁sep｜>", null, ""),
            // gpt-oss.
            new CallForm(
                    "(?:<\\|channel\\|>\\w+\\s*+)?to=functions\\." + NAME + "[^{]{0,80}?<\\|message\\|>", null, ""),
            // Mistral, Gemma.
            new CallForm("(?:call:)?" + NAME + "(?:\\[CALL_ID]\\w+)?(?:\\[ARGS])?", null, ""));

    private static final Pattern PYTHON_CALL = Pattern.compile(NAME + "\\(");
    private static final Pattern SEPARATOR = Pattern.compile("[;,]");
    private static final Set<String> CALL_KEYS = Set.of("name", "arguments", "parameters", "id", "type");

    /**
     * A run of calls.
     *
     * @param source their text, without what closes the run
     */
    record Found(List<Part.Call> calls, String source, int end) {}

    private final String text;
    private final Literals cursor;
    private final Function<String, @Nullable JsonNode> schemas;

    CallSyntax(String text, Function<String, @Nullable JsonNode> schemas) {
        this.text = text;
        this.cursor = new Literals(text);
        this.schemas = schemas;
    }

    /** The calls from {@code start} on; null if there is none. Unless {@code bare}, the caller has found an {@link #OPENER} there. */
    @Nullable
    Found read(int start, boolean bare) {
        List<Part.Call> calls = new ArrayList<>();
        cursor.moveTo(start);
        int sourceEnd = start;
        int end = start;
        while (calls.size() <= ModelTurn.MAX_CALLS) {
            boolean marked = false;
            for (Matcher wrapper; (wrapper = cursor.take(WRAPPER)) != null; marked = true) {
                // What opens a call that cannot be read stays with it.
                boolean closes =
                        wrapper.group().matches("</.*|.*(end|END|close|eo[mt]_id|\\|call\\|).*|<tool_call\\|>");
                end = closes && !calls.isEmpty() ? cursor.position() : end;
            }
            if (!marked && !calls.isEmpty()) {
                cursor.take(SEPARATOR);
            }
            List<Part.Call> more = next(marked, bare && !marked);
            if (more.isEmpty() || more.stream().anyMatch(call -> schemas.apply(call.name()) == null)) {
                break;
            }
            calls.addAll(more);
            end = cursor.position();
            sourceEnd = calls.size() == more.size() ? end : sourceEnd;
        }
        return calls.isEmpty() ? null : new Found(calls, text.substring(start, sourceEnd), end);
    }

    private List<Part.Call> next(boolean marked, boolean bare) {
        int start = cursor.position();
        for (CallForm form : FORMS) {
            cursor.moveTo(start);
            Matcher head = cursor.take(form.start());
            Part.Call call =
                    head == null || !(marked || head.group().startsWith("<")) ? null : call(form, head.group("name"));
            if (call != null) {
                return List.of(call);
            }
        }
        if (!marked && !bare) {
            return List.of();
        }
        cursor.moveTo(start);
        List<Part.Call> calls = fromJson(cursor.json(), bare);
        if (calls.isEmpty()) {
            cursor.moveTo(start);
            return fromPython();
        }
        return calls;
    }

    private Part.@Nullable Call call(CallForm form, String name) {
        JsonNode arguments =
                cursor.isAt('{') ? cursor.value() : form.argument() == null ? null : markedUp(form.argument(), name);
        boolean whole = arguments != null && (form.end().pattern().isEmpty() || cursor.take(form.end()) != null);
        return whole && arguments != null ? Part.Call.of(null, name, arguments, Extras.NONE) : null;
    }

    private ObjectNode markedUp(Pattern argument, String tool) {
        JsonNode schema = schemas.apply(tool);
        ObjectNode arguments = Json.object();
        for (Matcher found; schema != null && (found = cursor.take(argument)) != null; ) {
            String key = found.group("key").strip();
            arguments.set(
                    key, typed(found.group("value"), schema.path("properties").path(key)));
        }
        return arguments;
    }

    /** Markup has no quotes, so only the schema tells the number 7 from the text. */
    private static JsonNode typed(String written, JsonNode schema) {
        Set<String> types = Stream.of(
                        Stream.of(schema),
                        schema.path("anyOf").valueStream(),
                        schema.path("oneOf").valueStream())
                .flatMap(Function.identity())
                .flatMap(branch -> branch.path("type").isArray()
                        ? branch.get("type").valueStream()
                        : Stream.of(branch.path("type")))
                .map(type -> type.asString(""))
                .collect(Collectors.toSet());
        JsonNode value = Literals.whole(written);
        boolean isText = schema.isMissingNode() || types.contains("string");
        return value == null || (isText && !(value.isNull() && types.contains("null")))
                ? StringNode.valueOf(written)
                : value;
    }

    private static List<Part.Call> fromJson(@Nullable JsonNode json, boolean bare) {
        List<Part.Call> calls = new ArrayList<>();
        for (JsonNode entry : json == null ? List.<JsonNode>of() : Wire.oneOrMany(json)) {
            JsonNode call = entry.path("function").isObject() ? entry.get("function") : entry;
            JsonNode arguments = Wire.withArgumentsAt("arguments", call).get("arguments");
            if (arguments == null || (bare && !CALL_KEYS.containsAll(call.propertyNames()))) {
                return List.of();
            }
            calls.add(Part.Call.of(
                    Wire.id(entry, "id"),
                    Wire.text(call, call.has("tool_name") ? "tool_name" : "name"),
                    arguments,
                    Extras.NONE));
        }
        return calls.stream().allMatch(call -> call.defect() == null && isObject(call.arguments())) ? calls : List.of();
    }

    private static boolean isObject(JsonNode arguments) {
        return arguments.isObject()
                || (arguments.isString()
                        && StructuredContent.parse(arguments.stringValue())
                                .filter(JsonNode::isObject)
                                .isPresent());
    }

    private List<Part.Call> fromPython() {
        boolean listed = cursor.take('[');
        List<Part.Call> calls = new ArrayList<>();
        do {
            Matcher head = cursor.take(PYTHON_CALL);
            JsonNode arguments = head == null ? null : cursor.fields('=', ')', 0);
            if (head == null || arguments == null) {
                return List.of();
            }
            calls.add(Part.Call.of(null, head.group("name"), arguments, Extras.NONE));
        } while (listed && cursor.take(','));
        return !listed || cursor.take(']') ? calls : List.of();
    }
}

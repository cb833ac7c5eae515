package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.models.Messages;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Each provider's tools, calls and results, written apart from the bridge's own adapters so as not to share their faults. */
enum CallFormat {
    OPENAI {
        @Override
        Stream<BridgeApi.Listed> tools(JsonNode entry) {
            return listed(entry.path("function"), "parameters");
        }

        @Override
        JsonNode turn(List<BridgeApi.Call> calls) {
            return message(
                    "assistant", "tool_calls", calls, call -> Messages.call(call.id(), call.name(), call.arguments()));
        }

        @Override
        Stream<BridgeApi.Result> results(JsonNode message, JsonNode all) {
            return Stream.of(message)
                    .filter(each -> each.path("role").asString("").equals("tool"))
                    .map(each -> unflagged(each.path("tool_call_id"), each.path("content"), all));
        }
    },
    RESPONSES {
        @Override
        Stream<BridgeApi.Listed> tools(JsonNode entry) {
            return listed(entry, "parameters");
        }

        @Override
        JsonNode turn(List<BridgeApi.Call> calls) {
            return Json.array()
                    .addAll(calls.stream()
                            .map(call -> Json.object()
                                    .put("type", "function_call")
                                    .put("call_id", call.id())
                                    .put("name", call.name())
                                    .put("arguments", call.arguments()))
                            .toList());
        }

        @Override
        Stream<BridgeApi.Result> results(JsonNode message, JsonNode all) {
            return Stream.of(message)
                    .filter(item -> item.path("type").asString("").equals("function_call_output"))
                    .map(item -> unflagged(item.path("call_id"), item.path("output"), all));
        }
    },
    ANTHROPIC {
        @Override
        Stream<BridgeApi.Listed> tools(JsonNode entry) {
            return entry.has("input_schema") ? listed(entry, "input_schema") : Stream.empty();
        }

        @Override
        JsonNode turn(List<BridgeApi.Call> calls) {
            return message(
                    "assistant",
                    "content",
                    calls,
                    call -> Json.object()
                            .put("type", "tool_use")
                            .put("id", call.id())
                            .put("name", call.name())
                            .set("input", Json.parse(call.arguments())));
        }

        @Override
        Stream<BridgeApi.Result> results(JsonNode message, JsonNode all) {
            return message.path("content")
                    .valueStream()
                    .filter(block -> block.path("type").asString("").equals("tool_result"))
                    .map(block -> new BridgeApi.Result(
                            id(block.path("tool_use_id")),
                            words(block.path("content")),
                            block.path("is_error").asBoolean(false),
                            all));
        }
    },
    GEMINI {
        @Override
        Stream<BridgeApi.Listed> tools(JsonNode entry) {
            return entry.path("functionDeclarations")
                    .valueStream()
                    .flatMap(tool -> listed(tool, "parametersJsonSchema"));
        }

        @Override
        JsonNode turn(List<BridgeApi.Call> calls) {
            return message(
                    "model",
                    "parts",
                    calls,
                    call -> Json.object()
                            .set(
                                    "functionCall",
                                    Json.object()
                                            .put("id", call.id())
                                            .put("name", call.name())
                                            .set("args", Json.parse(call.arguments()))));
        }

        @Override
        Stream<BridgeApi.Result> results(JsonNode message, JsonNode all) {
            return message.path("parts")
                    .valueStream()
                    .map(part -> part.path("functionResponse"))
                    .filter(JsonNode::isObject)
                    .map(result -> new BridgeApi.Result(
                            id(result.path("id")),
                            words(result.path("response")),
                            result.path("response").has("error"),
                            all));
        }
    };

    private static final Pattern SAYS_FAILED = Pattern.compile("(?i)(?<!is)error|fail|isError\\W+true");

    /** The tools in one entry of a request's {@code tools}; none if it is in another format. */
    abstract Stream<BridgeApi.Listed> tools(JsonNode entry);

    /** A model's turn. */
    abstract JsonNode turn(List<BridgeApi.Call> calls);

    /** The results in one of {@code all} the messages that answer a turn. */
    abstract Stream<BridgeApi.Result> results(JsonNode message, JsonNode all);

    String dialect() {
        return name().toLowerCase(Locale.ROOT);
    }

    Set<String> traits() {
        return this == OPENAI || this == RESPONSES ? Set.of("argumentText", "noErrorFlag") : Set.of("errorFlag");
    }

    String namePattern() {
        return this == GEMINI ? "[a-zA-Z_][a-zA-Z0-9_.:-]{0,127}" : "[a-zA-Z0-9_-]{1,64}";
    }

    List<BridgeApi.Listed> allTools(JsonNode entries) {
        return entries.valueStream().flatMap(this::tools).toList();
    }

    List<BridgeApi.Result> allResults(JsonNode messages) {
        return messages.valueStream()
                .flatMap(message -> results(message, messages))
                .toList();
    }

    static Stream<BridgeApi.Listed> listed(JsonNode tool, String schemaKey) {
        return Stream.ofNullable(Json.string(tool, "name"))
                .map(name ->
                        new BridgeApi.Listed(name, tool.path("description").asString(""), tool.path(schemaKey), tool));
    }

    /** An id that is not a string never equals one that is. */
    static String id(JsonNode id) {
        return id.isString() ? id.asString() : "(" + Json.text(id) + ")";
    }

    /** All that a reader can see in {@code value}. A bridge may wrap a result in JSON, even within a string. */
    static String words(JsonNode value) {
        if (value.isString()) {
            JsonNode wrapped = Reply.jsonOrMissing(value.asString());
            return wrapped.isContainer() ? value.asString() + "\n" + words(wrapped) : value.asString();
        }
        if (value.isObject()) {
            return value.propertyStream()
                    .map(field -> field.getKey() + ": " + words(field.getValue()))
                    .collect(Collectors.joining("\n"));
        }
        if (value.isArray()) {
            return value.valueStream().map(CallFormat::words).collect(Collectors.joining("\n"));
        }
        return value.isMissingNode() || value.isNull() ? "" : Json.text(value);
    }

    private static BridgeApi.Result unflagged(JsonNode id, JsonNode content, JsonNode all) {
        String text = words(content);
        return new BridgeApi.Result(id(id), text, SAYS_FAILED.matcher(text).find(), all);
    }

    private static JsonNode message(
            String role, String key, List<BridgeApi.Call> calls, Function<BridgeApi.Call, JsonNode> write) {
        return Json.object()
                .put("role", role)
                .set(key, Json.array().addAll(calls.stream().map(write).toList()));
    }
}

package dev.toolbridge.internal.adapters.mcp;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Secrets;
import java.util.Arrays;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Elicitation, sampling and roots as MCP words them, fitted to the revision of whoever must read them. */
public final class Questions {
    private static final int MAX_URLS_NAMED = 5;
    private static final int MAX_URL_CHARS = 4_096;

    private Questions() {}

    public static String method(Question.Kind kind) {
        return switch (kind) {
            case ELICITATION -> "elicitation/create";
            case SAMPLING -> "sampling/createMessage";
            case ROOTS -> "roots/list";
        };
    }

    public static Question.@Nullable Kind kind(@Nullable String method) {
        return Arrays.stream(Question.Kind.values())
                .filter(kind -> method(kind).equals(method))
                .findFirst()
                .orElse(null);
    }

    /** Reads one of the {@code inputRequests} of a result; throws {@link CallException} for an unknown kind. */
    public static Question fromInputRequest(JsonNode request, Cancellation withdrawn) {
        Question.Kind kind = kind(Json.string(request, "method"));
        if (kind == null) {
            throw new CallException(
                    CallException.Kind.LOST,
                    "The server asked for an unknown kind of input: " + Excerpt.of(Json.text(request.path("method"))));
        }
        return new Question(kind, Json.objectAt(request, "params"), withdrawn);
    }

    /** The part of a client's capabilities that crosses the bridge. */
    public static ObjectNode abilities(JsonNode capabilities) {
        ObjectNode abilities = Extensions.crossing(capabilities);
        for (Question.Kind kind : Question.Kind.values()) {
            if (capabilities.get(kind.ability()) instanceof ObjectNode ability) {
                abilities.set(kind.ability(), ability);
            }
        }
        return abilities;
    }

    /** Why a host with these abilities cannot be asked {@code question}, or null if it can. */
    public static @Nullable CallException obstacle(Question question, ObjectNode abilities) {
        CallException obstacle = missingAbility(question, abilities);
        if (obstacle == null || question.kind() != Question.Kind.ELICITATION || !isUrlMode(question)) {
            return obstacle;
        }
        return new CallException(
                obstacle.kind(), obstacle.getMessage() + "." + visit(question.params()), obstacle.detail());
    }

    /** Why a caller with these abilities cannot be given an error that asks for visits to URLs, or null if it can. */
    public static @Nullable CallException obstacle(RpcError visitsRequired, ObjectNode abilities) {
        if (abilities.path("elicitation").has("url")) {
            return null;
        }
        String visits = visitsRequired
                .data()
                .path("elicitations")
                .valueStream()
                .limit(MAX_URLS_NAMED)
                .map(Questions::visit)
                .collect(Collectors.joining());
        CallException obstacle =
                new Question(Question.Kind.ELICITATION, Json.object(), new Cancellation()).unanswerable("url");
        return new CallException(
                obstacle.kind(),
                obstacle.getMessage() + ": " + Excerpt.of(visitsRequired.getMessage()) + visits,
                obstacle.detail());
    }

    /** A person who reads the error can still go there, and then have the call made again. */
    private static String visit(JsonNode elicitation) {
        String url = Json.string(elicitation, "url");
        return url == null
                ? ""
                : "\nThe user must open " + Excerpt.of(url, MAX_URL_CHARS) + " ("
                        + Excerpt.of(elicitation.path("message").asString("")) + ")";
    }

    private static @Nullable CallException missingAbility(Question question, ObjectNode abilities) {
        JsonNode ability = abilities.get(question.kind().ability());
        if (ability == null) {
            return question.unanswerable(null);
        }
        String feature = null;
        if (question.kind() == Question.Kind.SAMPLING && question.params().has("tools")) {
            feature = "tools";
        } else if (question.kind() == Question.Kind.ELICITATION) {
            // A host that names no mode has forms.
            feature = isUrlMode(question) ? "url" : ability.has("url") ? "form" : null;
        }
        return feature == null || ability.has(feature) ? null : question.unanswerable(feature);
    }

    /** The question's params for a host of {@code revision}. */
    public static ObjectNode params(Question question, Revision revision) {
        ObjectNode params = Meta.stripped(question.params());
        if (question.kind() == Question.Kind.ELICITATION && isUrlMode(question)) {
            if (revision.isStateless()) {
                return Json.without(params, "elicitationId");
            }
            return params.has("elicitationId") ? params : Json.copy(params).put("elicitationId", Secrets.randomId());
        }
        if (!revision.isBefore(Revision.V2025_11_25)) {
            return params;
        }
        return switch (question.kind()) {
            case ELICITATION -> LegacyElicitation.simplify(params);
            case SAMPLING -> oneBlockPerMessage(params, revision);
            case ROOTS -> params;
        };
    }

    /** The answer of a host of {@code revision}, in terms of the question as the server asked it. */
    public static ObjectNode answer(Question question, ObjectNode answer, Revision revision) {
        return question.kind() == Question.Kind.ELICITATION && revision.isBefore(Revision.V2025_11_25)
                ? LegacyElicitation.restore(question.params(), answer)
                : answer;
    }

    /** An answer for a server of {@code revision}, which before 2025-11-25 takes one block from a model. */
    public static ObjectNode answerForServer(Question.Kind kind, ObjectNode answer, Revision revision) {
        if (kind != Question.Kind.SAMPLING
                || !revision.isBefore(Revision.V2025_11_25)
                || !(answer.get("content") instanceof ArrayNode blocks)) {
            return answer;
        }
        String text = blocks.valueStream()
                .map(block ->
                        block.path("text").asString("[" + block.path("type").asString("") + " left out]"))
                .collect(Collectors.joining("\n"));
        return Json.copy(answer)
                .set("content", blocks.size() == 1 ? blocks.get(0) : ToolCodec.writeContent(Content.text(text)));
    }

    private static boolean isUrlMode(Question question) {
        return "url".equals(Json.string(question.params(), "mode"));
    }

    private static ObjectNode oneBlockPerMessage(ObjectNode params, Revision revision) {
        ArrayNode messages = Json.array();
        for (JsonNode message : params.path("messages")) {
            JsonNode content = message.path("content");
            for (JsonNode block : content.isArray() ? content : Json.array().add(content)) {
                boolean unheard = revision == Revision.V2024_11_05 && "audio".equals(Json.string(block, "type"));
                JsonNode readable = unheard ? ToolCodec.writeContent(Content.text("[audio left out]")) : block;
                messages.add(Json.without(message, "content").set("content", readable));
            }
        }
        return Json.copy(params).set("messages", messages);
    }
}

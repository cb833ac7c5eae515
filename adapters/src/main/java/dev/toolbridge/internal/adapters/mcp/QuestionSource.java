package dev.toolbridge.internal.adapters.mcp;

import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import java.util.function.UnaryOperator;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/**
 * Says which server an elicitation is from. A host takes all of them for the bridge's own, and its user must know who
 * gets the answer. The client side labels each, and the server side shows the label where sources are mixed.
 */
public final class QuestionSource {
    private static final String LABEL = "dev.toolbridge/source";

    private QuestionSource() {}

    /** Replaces any label that the server wrote itself. */
    public static ObjectNode label(ObjectNode elicitation, String source) {
        return Meta.with(elicitation, LABEL, StringNode.valueOf(source));
    }

    public static boolean isTheBridgesOwn(Question question) {
        return question.kind() == Question.Kind.ELICITATION
                && !question.params().path(Meta.KEY).has(LABEL);
    }

    /** Starts the message with the source's name. */
    public static ObjectNode show(ObjectNode elicitation) {
        String source = Json.string(elicitation.path(Meta.KEY), LABEL);
        return source == null
                ? elicitation
                : Json.copy(elicitation)
                        .put(
                                "message",
                                "[" + source + "] "
                                        + elicitation.path("message").asString(""));
    }

    public static Question show(Question question) {
        return question.kind() == Question.Kind.ELICITATION
                ? new Question(question.kind(), show(question.params()), question.withdrawn())
                : question;
    }

    /** A result or a task, with {@code change} applied to each elicitation among its {@code inputRequests}. */
    public static ObjectNode inRequests(ObjectNode holder, UnaryOperator<ObjectNode> change) {
        if (!(holder.get("inputRequests") instanceof ObjectNode requests)) {
            return holder;
        }
        ObjectNode changed = Json.object();
        requests.forEachEntry((key, request) -> changed.set(
                key,
                Questions.kind(Json.string(request, "method")) == Question.Kind.ELICITATION
                        ? Json.without(request).set("params", change.apply(Json.objectAt(request, "params")))
                        : request));
        return Json.copy(holder).set("inputRequests", changed);
    }

    /** The same for an error that asks for visits to URLs. */
    public static RpcError inError(RpcError error, UnaryOperator<ObjectNode> change) {
        if (error.code() != RpcError.URL_ELICITATION_REQUIRED
                || !error.data().path("elicitations").isArray()) {
            return error;
        }
        ObjectNode data = Json.without(error.data());
        data.putArray("elicitations")
                .addAll(error.data()
                        .get("elicitations")
                        .valueStream()
                        .map(each -> change.apply(Json.without(each)))
                        .toList());
        return new RpcError(error.code(), error.getMessage(), data);
    }
}

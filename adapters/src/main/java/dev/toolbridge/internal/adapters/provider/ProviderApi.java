package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.Profile;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The requests and replies of one kind of provider. Stateless. */
public interface ProviderApi {
    /** A request for a count of tokens, and the field of its answer that has it. */
    record TokenCount(String target, ObjectNode body, String field) {}

    default String format() {
        return dialect(false).format();
    }

    /** How it writes tools and messages. */
    Dialect dialect(boolean strict);

    /** The most tools that one request may offer. */
    int maxTools();

    /** Whether it has a place for this part of what a client's user or system prompt says. */
    default boolean takes(Part part) {
        return part instanceof Part.Media media ? Attachments.isWebImageOrPdf(media) : !(part instanceof Part.Opaque);
    }

    /** Whether it keeps the system prompt apart, and refuses a request that has nothing else. */
    default boolean needsUserMessage() {
        return false;
    }

    /** Whether it keeps the system prompt apart, and yet some of its models take a system message later on. */
    default boolean hasLateSystemMessages() {
        return false;
    }

    CacheMarkers cacheMarkers(Model model);

    BodyFitter fitter();

    /** Whether the provider is Vertex AI, which differs from the vendor's own service in what it takes. */
    default boolean isOnVertex() {
        return false;
    }

    /** What in a request rules out adding tools to it; null if nothing does. */
    default @Nullable String obstacleToTools(ChatRequest request, Model model) {
        return null;
    }

    /** What it accepts in the schema of an answer; null if that is sent as it is. */
    default @Nullable Profile outputProfile(boolean strict) {
        return strict ? dialect(true).profile() : null;
    }

    /** Whether that schema's root must be an object. */
    default boolean needsObjectAnswer() {
        return true;
    }

    /** Makes the last changes to a finished {@code body}, for a service that wraps the API. */
    default ObjectNode envelope(ObjectNode body) {
        return body;
    }

    /** The fields with which a request gets the rest of {@code response}; null if that is whole. */
    default @Nullable ObjectNode continuation(JsonNode response) {
        return null;
    }

    /** The tokens that {@code response} counts, even one that failed; null if it has no count. */
    @Nullable
    Usage usage(JsonNode response);

    /** What follows the base URL: a path, and perhaps a query. */
    String target(Model model, boolean stream);

    /** The name of a model that is not listed comes from the client, so it must stay one segment of a path. */
    static String pathSegment(String model) {
        return URLEncoder.encode(model, StandardCharsets.UTF_8)
                .replace("+", "%20")
                .replace("%40", "@");
    }

    Map<String, String> headers(@Nullable String apiKey);

    /** The fields that stay the same in every round, for a client of another API. Throws a {@link ModelException} to refuse. */
    ObjectNode settings(Model model, OptionWriter options);

    /** The same for a client of this API, whose fields win over the model's parameters. */
    default ObjectNode settingsAsSent(Model model, ObjectNode body) {
        return Json.copy(model.parameters()).setAll(body).put("model", model.id());
    }

    /** The fields of a request that hold its history, its system prompt and what it says of tools. */
    List<String> conversationFields();

    /** The entries of a request's history, as a list. */
    default JsonNode history(ObjectNode body) {
        return body.path("messages");
    }

    /** Whether the provider adds each request and reply to a history of its own, so that a round sends only what is new. */
    default boolean holdsHistory(ObjectNode settings) {
        return false;
    }

    /** Entries that the dialect wrote, as a request with these settings must have them. */
    default JsonNode sendable(JsonNode entries, ObjectNode settings) {
        return entries;
    }

    /** Adds one round to {@code body}, a copy of the settings that may share its nested values. */
    void write(RoundFields round, ObjectNode body);

    /** Adds {@code text} to the end of the system prompt in {@code body}, without changing a value that it shares. */
    void addToSystemPrompt(String text, ObjectNode body);

    /** Reads a whole response; throws a {@link ModelException} if it holds no reply. */
    ModelTurn read(JsonNode response);

    /** What a client is shown of a response that was not streamed. */
    List<Block> blocks(JsonNode response);

    StreamReader streamReader(BlockEvents events);

    /** How to count the tokens of a round's {@code body}; null if the API has no route for that. */
    default @Nullable TokenCount tokenCount(Model model, ObjectNode body) {
        return null;
    }

    /** What follows the base URL for the list of models. */
    default String modelsTarget() {
        return "/models";
    }

    default List<ListedModel> readModels(JsonNode listing) {
        return listing.path("data")
                .valueStream()
                .filter(model -> model.path("id").isString())
                .map(model -> new ListedModel(Wire.text(model, "id"), new WireForm(format(), model)))
                .toList();
    }
}

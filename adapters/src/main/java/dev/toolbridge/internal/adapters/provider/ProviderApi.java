package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.TurnListener;
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Part;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The requests and replies of one kind of provider. Stateless. */
public interface ProviderApi {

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

    /** What follows the base URL: a path, and perhaps a query. */
    String target(Model model, boolean stream);

    Map<String, String> headers(@Nullable String apiKey);

    /**
     * The fields that stay the same in every round, in the provider's form.
     *
     * @throws BadRequestException for an option that the provider lacks and that the answer depends on
     */
    ObjectNode settings(Model model, Options options);

    /** Adds one round to {@code body}, a copy of the settings that may share its nested values. */
    void write(ModelRequest request, ObjectNode body);

    /** Reads a whole response; throws a {@link ModelException} if it holds no reply. */
    ModelTurn read(JsonNode response);

    StreamReader streamReader(TurnListener listener);
}

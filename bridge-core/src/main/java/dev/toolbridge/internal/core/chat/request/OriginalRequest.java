package dev.toolbridge.internal.core.chat.request;

import dev.toolbridge.internal.core.conversation.Part;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * A request in its client's API, for a provider of the same one.
 *
 * @param body as it was sent, less what was meant for the bridge. A message's position is an index into its history
 * @param headers those that choose a version or a beta feature of the API
 * @param obstacle why no other API can take the request; null if nothing stands in the way
 */
public record OriginalRequest(
        String format,
        ObjectNode body,
        Map<String, String> headers,
        Echo echo,
        @Nullable String obstacle) {
    /**
     * What the API's clients can be trusted to send back of an answer.
     *
     * @param droppedState the fields of a message that many of them drop, as they do signatures, though a provider wants them back
     * @param chunks whether each chunk of a stream comes back as a message of its own
     * @param joinsCalls false if some rely on getting each call whole from a model that may also call the bridge's tools
     * @param derivedId for a form whose calls have no ids: the id that a call will be read with in the next request
     */
    public record Echo(
            boolean callIds,
            Set<String> droppedState,
            boolean chunks,
            boolean joinsCalls,
            @Nullable Function<Part.Call, String> derivedId) {
        public static final Echo ALL = new Echo(true, Set.of(), false, true, null);
    }
}

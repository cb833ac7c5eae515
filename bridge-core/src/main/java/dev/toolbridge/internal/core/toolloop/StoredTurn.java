package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.conversation.Part;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Messages as they really were, kept for when a client sends its own copy of them back. The turn stands under its first
 * key; under each other key stands a pointer to it, which has nothing but {@code firstKey}.
 *
 * @param keys one for each call that the client was shown; with none, for a block of the provider's own
 * @param aliases a second key for each of {@code keys}, or an empty string
 * @param awaits for each result in {@code entries}, in order: the key of the client's call that gives it, or an empty string
 */
public record StoredTurn(
        String firstKey, List<String> keys, List<String> aliases, List<Transcript.Entry> entries, List<String> awaits) {

    /** The stored form, which holds tools' results in a wire format. Called off the loop. */
    public interface Codec {
        byte[] write(StoredTurn turn);

        /** Empty for what another version wrote. */
        Optional<StoredTurn> read(byte[] stored);
    }

    static StoredTurn pointerTo(String firstKey) {
        return new StoredTurn(firstKey, List.of(), List.of(), List.of(), List.of());
    }

    /** The messages, with the client's results where they were awaited. One that it did not give stays a failure. */
    List<Transcript.Entry> answeredBy(Map<String, Part.Result> answers) {
        Iterator<String> awaited = awaits.iterator();
        List<Transcript.Entry> answered = new ArrayList<>();
        for (Transcript.Entry entry : entries) {
            List<Part> parts = new ArrayList<>(entry.message().parts());
            parts.replaceAll(part -> {
                if (!(part instanceof Part.Result placeholder)) {
                    return part;
                }
                Part.Result given = answers.get(awaited.next());
                return given == null ? part : new Part.Result(placeholder.call(), given.result(), given.extras());
            });
            answered.add(new Transcript.Entry(entry.message().withParts(parts), entry.author()));
        }
        return answered;
    }
}

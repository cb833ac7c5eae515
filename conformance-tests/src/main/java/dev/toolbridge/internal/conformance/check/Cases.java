package dev.toolbridge.internal.conformance.check;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.JsonReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import tools.jackson.databind.JsonNode;

/** The JSON files that hold the cases. */
public final class Cases {
    private Cases() {}

    /** Reads the resource {@code name} from the package of {@code owner}. */
    public static JsonNode load(Class<?> owner, String name) {
        try (InputStream in = requireNonNull(owner.getResourceAsStream(name), name)) {
            return JsonReader.lenient().read(in.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Whether the list under {@code key} holds {@code value}. A case without the list applies to everything. */
    public static boolean applies(JsonNode data, String key, String value) {
        return !data.has(key)
                || data.path(key).valueStream().anyMatch(each -> each.asString().equals(value));
    }
}

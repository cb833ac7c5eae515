package dev.toolbridge.conformance.release;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** The files that {@link RecordReleaseTest} made of release 0.1.0. They never change. */
final class Recording {
    static final Path FOLDER = Checkout.MODULE.resolve("src/test/resources/release-0.1.0");

    private Recording() {}

    static String text(String name) {
        try {
            return Files.readString(FOLDER.resolve(name));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static JsonNode read(String name) {
        return Jsons.parse(text(name));
    }

    static List<String> lines(String name) {
        return text(name).lines().toList();
    }
}

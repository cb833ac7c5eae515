package dev.toolbridge.internal.netty.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import tools.jackson.databind.node.ObjectNode;

/** The bridge's own name and version. */
public final class Product {
    public static final String NAME = "toolbridge";
    public static final String VERSION = resource(Product.class, "version.txt").strip();

    private Product() {}

    /** As MCP's {@code clientInfo} and {@code serverInfo}. */
    public static ObjectNode info() {
        return Json.object().put("name", NAME).put("version", VERSION);
    }

    /** A text file that is packaged beside {@code owner}. */
    public static String resource(Class<?> owner, String name) {
        try (InputStream in = requireNonNull(owner.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

package dev.toolbridge;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.function.ToolFunction;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.schema.BrokenSchemaException;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigFile;
import java.net.URI;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * A running bridge.
 *
 * <pre>{@code
 * Toolbridge bridge = Toolbridge.builder()
 *         .function("greet", "Greets someone.",
 *                 "{\"type\": \"object\", \"properties\": {\"name\": {\"type\": \"string\"}}, \"required\": [\"name\"]}",
 *                 call -> "Hello, " + call.arguments().get("name").asString())
 *         .start();
 * }</pre>
 */
public final class Toolbridge implements AutoCloseable {
    private final Bridge bridge;
    private final URI uri;

    private Toolbridge(Bridge bridge, URI uri) {
        this.bridge = bridge;
        this.uri = uri;
    }

    /** Returns a builder with no tools, for {@code 127.0.0.1:8750}. */
    public static Builder builder() {
        return new Builder();
    }

    /** Returns the address that the routes are under, such as {@code http://127.0.0.1:8750}. */
    public URI uri() {
        return uri;
    }

    /** Lets running calls finish, then ends every connection and child process. Blocks until that is done. */
    @Override
    public void close() {
        bridge.close();
    }

    /** Describes a bridge. Bad values are refused at once, with an {@link IllegalArgumentException}. */
    public static final class Builder {
        private final Map<Tool, ToolFunction> functions = new LinkedHashMap<>();
        private final SchemaCompiler schemas = new SchemaCompiler();
        private Config config = ConfigFile.empty();
        private @Nullable String host;
        private @Nullable Integer port;
        private boolean allowAnonymous;

        private Builder() {}

        /** Takes sources and settings from a config file, as {@code toolbridge serve --config} does, but reads it only once. */
        public Builder config(Path file) {
            config = ConfigFile.load(file);
            return this;
        }

        /** Adds a tool whose arguments are checked against {@code jsonSchema} before {@code function} runs. */
        public Builder function(String name, String description, String jsonSchema, ToolFunction function) {
            if (functions.keySet().stream().anyMatch(tool -> tool.name().equals(name))) {
                throw new IllegalArgumentException("Two functions are named \"" + name + "\"");
            }
            try {
                if (!(JsonReader.lenient().read(jsonSchema) instanceof ObjectNode schema)) {
                    throw new IllegalArgumentException("The schema of " + name + " must be a JSON object");
                }
                schemas.compile(schema);
                functions.put(Tool.of(name, description, schema), requireNonNull(function, "function"));
            } catch (MalformedJsonException | BrokenSchemaException e) {
                throw new IllegalArgumentException("The schema of " + name + " is broken: " + e.getMessage(), e);
            }
            return this;
        }

        /** Sets the address to listen on. Any but loopback also needs keys in the {@link #config}, or {@link #allowAnonymous}. */
        public Builder host(String address) {
            host = requireNonNull(address, "address");
            return this;
        }

        /** Sets the port to listen on; 0 takes a free one. */
        public Builder port(int number) {
            if (number < 0 || number > 65_535) {
                throw new IllegalArgumentException("port: " + number + " (expected: 0 to 65535)");
            }
            port = number;
            return this;
        }

        /** Allows listening beyond loopback with no keys, where anyone who reaches the port can call every tool. */
        public Builder allowAnonymous() {
            allowAnonymous = true;
            return this;
        }

        /**
         * Starts serving every route, and returns once the port is open. Sources connect in the background. The bridge
         * keeps the JVM alive until it is closed.
         *
         * @throws java.io.UncheckedIOException if the address cannot be listened on
         */
        public Toolbridge start() {
            Bridge bridge = new Bridge(config, functions);
            try {
                URI uri = bridge.listen(new Bridge.Listen(host, port, allowAnonymous));
                return new Toolbridge(bridge, uri);
            } catch (RuntimeException e) {
                bridge.close();
                throw e;
            }
        }

        /**
         * Serves one MCP host on standard input and output, and returns when that host has gone. Meanwhile {@code
         * System.out} writes to standard error, so that a stray print cannot corrupt the protocol.
         */
        public void serveStdio() {
            try (Bridge bridge = new Bridge(config, functions)) {
                bridge.serveStdio();
            }
        }
    }
}

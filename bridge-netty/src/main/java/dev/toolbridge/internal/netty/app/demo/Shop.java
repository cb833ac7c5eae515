package dev.toolbridge.internal.netty.app.demo;

import dev.toolbridge.internal.core.call.Approver;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigFile;
import dev.toolbridge.internal.netty.net.Product;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import tools.jackson.databind.JsonNode;

/** Puts the shop together. */
public final class Shop {
    private Shop() {}

    /** Starts the backend, and returns the config that bridges it and the MCP server in {@code serverMain}. */
    public static Config open(Class<?> serverMain, Approver ofReturns) throws IOException {
        Map<String, String> variables = Map.of(
                "JAVA",
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "CLASSPATH",
                System.getProperty("java.class.path"),
                "MAIN",
                serverMain.getName(),
                "APPROVAL",
                ofReturns.label(),
                "BACKEND",
                Backend.start(data()));
        return ConfigFile.read("the demo's config", resource("toolbridge.json"), variables);
    }

    static JsonNode data() {
        return resource("shop.json");
    }

    private static JsonNode resource(String name) {
        return JsonReader.lenient().read(Product.resource(Shop.class, name));
    }
}

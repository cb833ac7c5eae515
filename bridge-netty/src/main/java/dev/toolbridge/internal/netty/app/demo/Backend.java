package dev.toolbridge.internal.netty.app.demo;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.net.MediaTypes;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.Executors;
import tools.jackson.databind.JsonNode;

/** The HTTP server behind the demo's bridge, with the storefront and the scripted model. It lasts as long as the process. */
final class Backend {
    private Backend() {}

    /** Returns its base URL. */
    static String start(JsonNode shop) throws IOException {
        // The JDK's server writes headers and body apart, which otherwise adds 40 ms to each call.
        System.setProperty("sun.net.httpserver.nodelay", "true");
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        // A stream that is read slowly holds its thread.
        server.setExecutor(Executors.newCachedThreadPool());
        new Storefront(shop).addTo(server);
        ScriptedProvider.addTo(server);
        server.start();
        InetSocketAddress address = server.getAddress();
        return "http://" + NetUtil.toSocketAddressString(address.getAddress().getHostAddress(), address.getPort());
    }

    static void reply(HttpExchange exchange, int status, JsonNode body) throws IOException {
        byte[] bytes = Json.bytes(body);
        exchange.getResponseHeaders().set("Content-Type", MediaTypes.JSON);
        exchange.sendResponseHeaders(status, bytes.length);
        try (OutputStream out = exchange.getResponseBody()) {
            out.write(bytes);
        }
    }
}

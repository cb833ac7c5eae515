package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.netty.app.demo.Orders;

/** The demo's stdio MCP server, which runs as a child process. */
final class ShopServerMain {
    private ShopServerMain() {}

    public static void main(String[] arguments) {
        new JvmContext().quietenLog();
        Orders.server().serveStdio();
    }
}

package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.netty.app.demo.Orders;

/** The demo's stdio MCP server, which runs as a child process. */
final class ShopServerMain {
    private ShopServerMain() {}

    public static void main(String[] arguments) {
        Terminal.setUp();
        Terminal.quieten();
        Orders.server().serveStdio();
        Terminal.flushLog();
    }
}

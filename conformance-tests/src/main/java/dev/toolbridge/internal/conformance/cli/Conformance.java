package dev.toolbridge.internal.conformance.cli;

import picocli.CommandLine;

/** The runner's entry. The main jar loads it by name. */
@CommandLine.Command(
        name = "conformance",
        description = "Tests an MCP server, a model provider or a bridge for tool calling.",
        synopsisSubcommandLabel = "SUITE",
        subcommands = {McpCommand.class, ProviderCommand.class, BridgeCommand.class},
        footerHeading = "%nExamples:%n",
        footer = {
            "  toolbridge conformance mcp -- node server.js",
            "  toolbridge conformance provider --url http://127.0.0.1:11434/v1 --model qwen3",
            "  toolbridge conformance bridge",
            "%nExits with 0 if no check failed, 1 if one did, and 2 if nothing could be tested."
        })
public final class Conformance {}

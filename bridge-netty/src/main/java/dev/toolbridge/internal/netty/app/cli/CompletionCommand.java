package dev.toolbridge.internal.netty.app.cli;

import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@CommandLine.Command(name = "completion", description = "Prints the completion script for bash and zsh.")
final class CompletionCommand implements Runnable {
    @Spec
    CommandSpec spec = CommandSpec.create();

    private final CommandContext context;

    CompletionCommand(CommandContext context) {
        this.context = context;
    }

    @Override
    public void run() {
        context.environment()
                .out()
                .print(AutoComplete.bash(spec.root().name(), spec.root().commandLine()));
        context.environment().out().flush();
    }
}

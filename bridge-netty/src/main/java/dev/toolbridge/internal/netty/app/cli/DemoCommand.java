package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.core.call.Approver;
import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.app.Survey;
import dev.toolbridge.internal.netty.app.demo.Shop;
import dev.toolbridge.internal.netty.app.demo.Tour;
import java.io.IOException;
import java.net.URI;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

@CommandLine.Command(
        name = "demo",
        description =
                "Runs the example shop, shows a call in each direction and a chat with a scripted model, and keeps serving.")
final class DemoCommand implements Callable<Integer> {
    @Option(
            names = "--port",
            paramLabel = "N",
            converter = PortNumber.class,
            description = "The port; 0 takes a free one (default: 8750).")
    @Nullable
    Integer port;

    @Option(names = "--once", description = "Exits after showing the calls.")
    boolean once;

    @Option(names = "--approvals", description = "Has each return wait for a person's approval, and shows one.")
    boolean approvals;

    private final CommandContext context;

    DemoCommand(CommandContext context) {
        this.context = context;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        context.quietenLog();
        Bridge bridge = Lifetime.forServer(
                Shop.open(ShopServerMain.class, approvals ? Approver.CALLER : Approver.NONE), context);
        URI uri = bridge.listen(new Bridge.Listen(null, port, false));
        if (Survey.of(bridge).failures() > 0) {
            return Main.FAILED;
        }
        Tour tour = new Tour(uri, context.environment().out());
        tour.give();
        if (approvals) {
            tour.showApproval();
        }
        if (once) {
            return Main.OK;
        }
        tour.suggestMore(approvals);
        return Lifetime.serveForever();
    }
}

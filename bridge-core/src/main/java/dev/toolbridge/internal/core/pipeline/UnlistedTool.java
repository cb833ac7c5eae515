package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.ForwardingListener;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.PendingLogin;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.question.Asker;
import dev.toolbridge.internal.core.question.Subject;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * Stands for a tool that a caller knows by name before its source has listed it, which takes a login. It has the caller
 * sign in, and then calls the real tool through the pipeline, so that its grants, schema and policy all hold.
 */
public final class UnlistedTool implements Source {
    /** One name for all, since callers can make up names without end, and metrics and caches go by them. */
    private static final Tool ANY = Tool.of("*", null, Json.object().put("type", "object"));

    private static final CompiledSchema ANY_ARGUMENTS = new SchemaCompiler().compile(ANY.inputSchema());
    /** The login and the real tool each have a deadline of their own. */
    private static final ToolPolicy NO_LIMITS = new ToolPolicy(Duration.ofDays(1), Integer.MAX_VALUE);

    private final PendingLogin login;
    private final String name;
    private final Pipeline pipeline;

    private UnlistedTool(PendingLogin login, String name, Pipeline pipeline) {
        this.login = login;
        this.name = name;
        this.pipeline = pipeline;
    }

    /** The tool with this name, or a stand-in if a login may bring it; else null. Callable from any thread. */
    public static @Nullable CatalogTool orListed(Catalog catalog, String name, Pipeline pipeline) {
        CatalogTool listed = catalog.find(name);
        PendingLogin login = listed == null ? catalog.loginFor(name) : null;
        if (login == null) {
            return listed;
        }
        Mount relay = new Mount(
                login.mount().name(),
                login.mount().prefix(),
                new UnlistedTool(login, name, pipeline),
                Mount.Trait.RELAY);
        String shown = relay.publicName(ANY.name());
        return new CatalogTool(shown, shown, ANY, relay, ANY_ARGUMENTS, NO_LIMITS);
    }

    @Override
    public void start(Listener listener) {
        throw new UnsupportedOperationException("A stand-in is never mounted");
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        // The pipeline leaves a relay's questions alone, since they are usually those of the call behind it.
        Asker asker = new Asker(
                pipeline.questions(), new Subject(login.mount().name(), Excerpt.of(name), arguments), context);
        CallListener asking = new ForwardingListener(context.listener()) {
            @Override
            public CompletableFuture<ObjectNode> ask(Question question) {
                return asker.elicit(question);
            }
        };
        return login.signIn(context.with(context.cancellation(), asking))
                // The pipeline counts the call that a relay leads to. This one leads to none.
                .exceptionallyCompose(failure -> pipeline.quotas()
                        .countRequest(context.principal())
                        .thenCompose(counted -> CompletableFuture.<Catalog>failedFuture(failure)))
                .thenCompose(catalog -> {
                    CatalogTool target = catalog.find(name);
                    if (target != null) {
                        return pipeline.invoke(new Invocation(target, arguments, context.toModel(), context));
                    }
                    return pipeline.quotas().countRequest(context.principal()).thenApply(counted -> {
                        throw catalog.unknownTool(name);
                    });
                });
    }
}

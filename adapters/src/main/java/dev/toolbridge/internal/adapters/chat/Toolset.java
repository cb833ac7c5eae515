package dev.toolbridge.internal.adapters.chat;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.api.ToolListing;
import dev.toolbridge.internal.adapters.dialect.BadRequestException;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.prompt.PromptDialect;
import dev.toolbridge.internal.adapters.provider.Options;
import dev.toolbridge.internal.adapters.provider.ToolChoice;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.chat.TokenEstimates;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.turn.CallRunner;
import dev.toolbridge.internal.core.turn.OfferedTool;
import dev.toolbridge.internal.core.turn.Offers;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ArrayNode;

/** The tools that one model is offered for one request: the client's, then the bridge's or the search in their place. */
final class Toolset {
    private final Dialect dialect;

    private final ClientTools clients;
    private final Catalog catalog;
    private final Catalog listed;
    private final boolean searches;
    private final List<String> notes = new ArrayList<>();
    private final @Nullable ToolChoice choice;
    private final ArrayNode definitions = Json.array();
    private final long tokens;

    /** Lowers schemas, so it belongs off the loop. Throws {@link BadRequestException}. */
    Toolset(ChatRequest request, ToolSupply supply, Dialect dialect, int maxTools, Options options) {
        this.dialect = dialect;

        List<String> allowed = request.allowed();
        this.clients = new ClientTools(
                allowed == null
                        ? request.tools()
                        : request.tools().stream()
                                .filter(tool -> allowed.contains(ChatRequest.toolName(tool)))
                                .toList(),
                dialect,
                options);
        this.catalog = allowed == null ? supply.catalog() : only(allowed, supply.catalog());
        Catalog unshadowed = withoutClientNames(catalog);
        this.choice = offeredChoice(request.choice());

        int clientCount = clients.definitions().size();
        int count = unshadowed.tools().size();
        boolean tooMany = count + clientCount > maxTools;
        this.searches = count > 0 && requireNonNullElse(supply.search(), tooMany && count > 2);
        if (tooMany && Boolean.FALSE.equals(supply.search())) {
            throw new BadRequestException("The request has " + (count + clientCount) + " tools, but the model takes "
                    + maxTools + ". Allow the tool search, or narrow them with X-Toolbridge-Tools");
        }
        this.listed = searches ? withForcedTool(supply.searchOver(catalog)) : unshadowed;

        ToolListing listing = ToolListing.of(listed, dialect);
        definitions.addAll(clients.definitions());
        listing.json().path("tools").forEach(definitions::add);
        this.tokens = definitions.isEmpty()
                ? 0
                : TokenEstimates.ofBytes(listing.body().length + (long) Json.bytes(clients.definitions()).length);
        if (definitions.isEmpty() && choice != null && choice.mode() == ToolChoice.Mode.REQUIRED) {
            throw new BadRequestException("\"tool_choice\" requires a call, but the request has no tools");
        }
    }

    private Catalog only(List<String> names, Catalog all) {
        return new Catalog(names.stream()
                .filter(name -> clients.offeredName(name) == null)
                .map(name -> chosen(name, all))
                .distinct()
                .toList());
    }

    private static CatalogTool chosen(String name, Catalog among) {
        CatalogTool tool = among.find(name);
        if (tool == null) {
            throw new BadRequestException("tool_choice: "
                    + among.unknownTool(name, CatalogTool::portableName).getMessage());
        }
        return tool;
    }

    private Catalog withoutClientNames(Catalog all) {
        Set<String> taken = clients.offeredNames();
        if (taken.stream().allMatch(name -> all.find(name) == null)) {
            return all;
        }
        List<CatalogTool> kept = new ArrayList<>();
        for (CatalogTool tool : all.tools()) {
            if (taken.contains(tool.portableName())) {
                notes.add("The request's own tool " + tool.portableName() + " takes the place of the bridge's");
            } else {
                kept.add(tool);
            }
        }
        return new Catalog(kept);
    }

    private @Nullable ToolChoice offeredChoice(@Nullable ToolChoice asked) {
        if (asked == null || asked.name() == null) {
            return asked;
        }
        String own = clients.offeredName(asked.name());
        return ToolChoice.of(own == null ? chosen(asked.name(), catalog).portableName() : own);
    }

    /** A provider can force only a tool that is listed. */
    private Catalog withForcedTool(Catalog search) {
        for (String name : clients.offeredNames()) {
            if (search.find(name) != null) {
                throw new BadRequestException(
                        "The tool search needs the name \"" + name + "\"; rename the request's own tool");
            }
        }
        String forced = choice == null ? null : choice.name();
        if (forced == null || clients.offeredNames().contains(forced) || search.find(forced) != null) {
            return search;
        }
        return new Catalog(Stream.concat(search.tools().stream(), Stream.of(chosen(forced, catalog)))
                .toList());
    }

    ClientTools clients() {
        return clients;
    }

    /** The entries of the provider's {@code tools}. */
    ArrayNode definitions() {
        return definitions;
    }

    List<OfferedTool> offers() {
        return Stream.concat(clients.offers().stream(), listed.tools().stream().map(Offers.of(listed, dialect)::get))
                .toList();
    }

    /** The client's choice, under the name that the model knows. */
    @Nullable
    ToolChoice choice() {
        return choice;
    }

    boolean searches() {
        return searches;
    }

    long tokens() {
        return tokens;
    }

    List<String> notes() {
        return notes;
    }

    CompletableFuture<Part.Result> run(Part.Call call, Pipeline pipeline, CallContext context) {
        // Models often call a tool that the search found by its name. They have seen its schema as it is, not lowered.
        boolean found = searches && listed.find(call.name()) == null && catalog.find(call.name()) != null;
        return new CallRunner(found ? PromptDialect.INSTANCE : dialect, found ? catalog : listed, pipeline, context)
                .run(call);
    }
}

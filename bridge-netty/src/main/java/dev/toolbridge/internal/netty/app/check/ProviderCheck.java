package dev.toolbridge.internal.netty.app.check;

import static dev.toolbridge.internal.netty.app.check.Finding.Section.MODELS;
import static dev.toolbridge.internal.netty.app.check.Finding.Section.PROVIDERS;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Glob;
import dev.toolbridge.internal.core.text.NearMiss;
import dev.toolbridge.internal.core.text.UnmatchedGlobs;
import dev.toolbridge.internal.netty.config.KnownProvider;
import dev.toolbridge.internal.netty.config.ProviderConfig;
import dev.toolbridge.internal.netty.outbound.providers.ModelLookup;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tries a provider, its key and its models by reading its list of models, which costs no tokens. Belongs to the loop. */
final class ProviderCheck {
    private static final Set<Integer> NO_SUCH_ROUTE = Set.of(404, 405, 501);
    /** Gemini refuses a key with a 400. */
    private static final Pattern ABOUT_KEY = Pattern.compile("(?i)api.?key");

    /** The listed models, or why there are none. */
    private record Listing(
            List<ListedModel> models, @Nullable ModelException failure) {
        List<String> names() {
            return models.stream().map(ListedModel::name).toList();
        }
    }

    private final ModelLookup lookup;
    private final ProviderConfig provider;
    private final Map<String, String> models;
    private final List<Glob> globs;

    /** {@code models} has the provider's name for each model that the config expects of it, and {@code globs} stand for more. */
    ProviderCheck(ModelLookup lookup, ProviderConfig provider, Map<String, String> models, List<Glob> globs) {
        this.lookup = lookup;
        this.provider = provider;
        this.models = models;
        this.globs = globs;
    }

    List<Finding> skipped() {
        return withModelsUntried(Finding.ok(PROVIDERS, provider.name(), "not tried"));
    }

    CompletableFuture<List<Finding>> run() {
        List<String> keyVariables = KnownProvider.at(provider.baseUrl())
                .map(KnownProvider::keyVariables)
                .orElse(List.of());
        if (!hasCredentials() && !keyVariables.isEmpty()) {
            return completedFuture(withModelsUntried(failed(
                    "it has no key",
                    "set " + keyVariables.get(0) + ", and give it as \"apiKey\": \"${" + keyVariables.get(0) + "}\"")));
        }
        return list(provider)
                .thenCompose(listing -> listing.failure() != null
                        ? explain(listing.failure()).thenApply(this::withModelsUntried)
                        : Futures.all(Stream.concat(Stream.of(ready(listing)), models(listing))
                                .toList()));
    }

    private boolean hasCredentials() {
        return provider.apiKey() != null
                || provider.tokenFile() != null
                || provider.oauth() != null
                || !provider.headers().isEmpty();
    }

    private CompletableFuture<Listing> list(ProviderConfig asked) {
        return lookup.list(asked)
                .handle((listed, failure) -> failure == null
                        ? new Listing(listed, null)
                        : new Listing(List.of(), ModelException.from(failure)));
    }

    /** Some show their list to anyone, and then it proves nothing about the key. */
    private CompletableFuture<Finding> ready(Listing listing) {
        String ready = "ready, lists " + Report.count(listing.models().size(), "model");
        if (provider.apiKey() == null) {
            return completedFuture(Finding.ok(PROVIDERS, provider.name(), ready));
        }
        return list(provider.withoutKey())
                .thenApply(open -> Finding.ok(
                        PROVIDERS,
                        provider.name(),
                        ready
                                + (open.failure() == null
                                        ? " even without a key, so the key is untested"
                                        : ", key accepted")));
    }

    private CompletableFuture<Finding> explain(ModelException failure) {
        String error = failure.getMessage();
        int status = failure.wire() == null ? 0 : failure.status();
        Optional<String> unreachable = Remedies.forConnection(error, "\"baseUrl\"");
        if (status == 0 && unreachable.isPresent()) {
            return completedFuture(failed(error, unreachable.get()));
        }
        // A restricted key of OpenAI may chat and yet not list.
        if (status == 429 || error.contains("api.model.read")) {
            return completedFuture(Finding.warning(
                    PROVIDERS, provider.name(), "reached, but it did not list its models: " + brief(error), null));
        }
        if (status == 401
                || status == 403
                || (status == 400 && ABOUT_KEY.matcher(error).find())) {
            return completedFuture(
                    hasCredentials()
                            ? failed(
                                    "it refused the key: " + brief(error),
                                    "give a key that this service has issued, and see that \"type\" is its API")
                            : failed("it wants a key: " + brief(error), "give one as \"apiKey\""));
        }
        if (NO_SUCH_ROUTE.contains(status) || error.contains("other than JSON")) {
            return otherBaseUrl()
                    .thenApply(path -> path.map(better ->
                                    failed("its API is not at \"baseUrl\"", "make the path of \"baseUrl\" " + better))
                            .orElseGet(() -> status == 0
                                    ? failed(
                                            brief(error),
                                            "give the API's address as \"baseUrl\", which often ends in /v1")
                                    : Finding.warning(
                                            PROVIDERS,
                                            provider.name(),
                                            "reached, but it has no list of models, so the key and the path are untested",
                                            null)));
        }
        return completedFuture(failed(
                brief(error),
                status == 0 && provider.oauth() != null
                        ? "correct \"oauth\", or run toolbridge login " + provider.name()
                        : "correct \"baseUrl\", \"type\" or the credentials, or try again when the service is up"));
    }

    /** The path at which the same host does list models, if the config has left out the version or gone past it. */
    private CompletableFuture<Optional<String>> otherBaseUrl() {
        String path = provider.baseUrl().getRawPath().replaceFirst("/+$", "");
        Matcher version = Pattern.compile(".*?/v\\d\\w*(?=/|$)").matcher(path);
        String likely =
                version.lookingAt() ? version.group() : path + (provider.type().equals("gemini") ? "/v1beta" : "/v1");
        if (likely.equals(path)) {
            return completedFuture(Optional.empty());
        }
        return list(provider.withBasePath(likely))
                .thenApply(listing -> Optional.of(likely)
                        .filter(found ->
                                listing.failure() == null || listing.failure().status() == 401));
    }

    private Stream<CompletableFuture<Finding>> models(Listing listing) {
        List<String> names = listing.names();
        Stream<Finding> unmatched =
                globs.stream().anyMatch(glob -> !UnmatchedGlobs.isUnmatched(glob, names)) || names.isEmpty()
                        ? Stream.empty()
                        : globs.stream()
                                .map(glob -> Finding.problem(
                                        PROVIDERS,
                                        provider.name(),
                                        "models: \"" + glob.pattern() + "\" matches no model",
                                        UnmatchedGlobs.fix(glob, names)));
        return Stream.concat(
                unmatched.map(CompletableFuture::completedFuture),
                models.entrySet().stream().map(model -> model(model.getKey(), model.getValue(), listing)));
    }

    private CompletableFuture<Finding> model(String name, String id, Listing listing) {
        Finding found = Finding.ok(MODELS, name, "ready, " + where(id));
        List<String> names = listing.names();
        // Ollama lists a model with its tag, and Gemini's OpenAI API with a folder.
        if (Stream.of(id, id + ":latest", "models/" + id, id.replaceFirst("^models/", ""))
                .anyMatch(names::contains)) {
            return completedFuture(found);
        }
        if (names.isEmpty() || takesUnlistedNames(listing)) {
            return completedFuture(Finding.warning(MODELS, name, where(id) + ", which does not list it", null));
        }
        String nearest = NearMiss.nearest(id, names, Math.max(1, id.length() / 4));
        Finding missing = Finding.problem(
                MODELS,
                name,
                "FAILED: " + provider.name() + " has no model \"" + id + "\"",
                nearest != null
                        ? "did you mean \"" + nearest + "\"?"
                        : "give one of its models as \"model\", such as "
                                + String.join(", ", names.subList(0, Math.min(3, names.size()))));
        // An alias is not in the list, but can be looked up.
        return lookup.has(provider, id).thenApply(has -> has ? found : missing);
    }

    /** Azure goes by the names of deployments, and llama.cpp serves its one model under any name. */
    private boolean takesUnlistedNames(Listing listing) {
        return String.valueOf(provider.baseUrl().getHost()).contains(".azure.")
                || listing.models().stream()
                        .map(ListedModel::wire)
                        .anyMatch(wire -> wire != null && "llamacpp".equals(Json.string(wire.json(), "owned_by")));
    }

    private List<Finding> withModelsUntried(Finding outcome) {
        return Stream.concat(
                        Stream.of(outcome),
                        models.entrySet().stream()
                                .map(model -> outcome.status() == Finding.Status.PROBLEM
                                        ? Finding.warning(
                                                MODELS,
                                                model.getKey(),
                                                "needs " + provider.name() + ", which failed",
                                                null)
                                        : Finding.ok(MODELS, model.getKey(), "not tried, " + where(model.getValue()))))
                .toList();
    }

    private String where(String id) {
        return id + " at " + provider.name();
    }

    private Finding failed(String why, String fix) {
        return Finding.problem(PROVIDERS, provider.name(), "FAILED: " + why, fix);
    }

    private static String brief(String error) {
        return Excerpt.of(error.replaceAll("\\s+", " "), 160);
    }
}

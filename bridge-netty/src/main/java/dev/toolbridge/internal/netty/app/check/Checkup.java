package dev.toolbridge.internal.netty.app.check;

import static dev.toolbridge.internal.netty.app.check.Finding.Section.PROVIDERS;
import static dev.toolbridge.internal.netty.app.check.Finding.Section.SETTINGS;
import static dev.toolbridge.internal.netty.app.check.Finding.Section.SOURCES;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.chat.Models;
import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.app.Survey;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.EmbeddingsConfig;
import dev.toolbridge.internal.netty.config.ProviderConfig;
import dev.toolbridge.internal.netty.config.StoreConfig;
import dev.toolbridge.internal.netty.outbound.providers.ModelLookup;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Finds out whether a config will work, by trying all of it that can be tried for free. */
public final class Checkup {
    private static final int MAX_TOOLS_OF_CHAT = 128;
    private static final int MAX_TOOLS_OF_GEMINI = 512;

    private final Config config;
    private final Bridge bridge;

    private Checkup(Config config, Bridge bridge) {
        this.config = config;
        this.bridge = bridge;
    }

    /** Blocks until the sources of {@code bridge}, which runs {@code config}, have connected or failed. */
    public static Report run(Config config, List<String> repeatedKeys, Bridge bridge, boolean triesProviders) {
        Checkup checkup = new Checkup(config, bridge);
        // First, while the sources are starting.
        List<Finding> providers = checkup.providers(triesProviders);
        Survey survey = Survey.of(bridge);
        List<Finding> findings = Stream.of(
                        checkup.emptiness(),
                        SourceCheck.of(config, survey),
                        size(survey.catalog()),
                        providers.stream(),
                        checkup.unusedProviders(),
                        repeatedKeys.stream()
                                .map(repeat -> Finding.warning(SETTINGS, "config", repeat, "join the two")),
                        SettingsCheck.of(config, survey).stream(),
                        checkup.server(),
                        checkup.store())
                .flatMap(Function.identity())
                .toList();
        return new Report(survey.catalog().tools().size(), findings);
    }

    private Stream<Finding> emptiness() {
        return config.emptinessWarning().stream()
                .map(warning -> Finding.problem(
                        SOURCES,
                        "config",
                        warning,
                        "add a source or a provider; toolbridge init finds those on this machine"));
    }

    private static Stream<Finding> size(Catalog catalog) {
        Optional<Finding> tooLarge = catalog.listingRefusal().map(why -> Finding.warning(SOURCES, "all", why, null));
        if (tooLarge.isPresent() || catalog.tools().size() <= MAX_TOOLS_OF_CHAT) {
            return tooLarge.stream();
        }
        return Stream.of(Finding.warning(
                SOURCES,
                "all",
                "OpenAI's Chat Completions takes " + MAX_TOOLS_OF_CHAT + " tools in one request, and Gemini "
                        + MAX_TOOLS_OF_GEMINI,
                "narrow them with X-Toolbridge-Tools, or offer the tool search"));
    }

    private List<Finding> providers(boolean tries) {
        ModelLookup lookup = bridge.modelLookup();
        Models models = config.chat().loop().models();
        List<ProviderCheck> checks = config.chat().providers().values().stream()
                .map(provider ->
                        new ProviderCheck(lookup, provider, modelsOf(provider), models.unlistedAt(provider.name())))
                .toList();
        return bridge
                .run(core -> Futures.all(checks.stream()
                        .map(check -> tries ? check.run() : completedFuture(check.skipped()))
                        .toList()))
                .stream()
                .flatMap(List::stream)
                .toList();
    }

    /** The provider's own name for each model that the config expects of it. */
    private Map<String, String> modelsOf(ProviderConfig provider) {
        Map<String, String> ids = new LinkedHashMap<>();
        config.chat().loop().models().listed().stream()
                .filter(model -> model.provider().equals(provider.name()))
                .forEach(model -> ids.put(model.name(), model.id()));
        EmbeddingsConfig embeddings = config.embeddings();
        if (embeddings != null && embeddings.provider().name().equals(provider.name())) {
            ids.put("search.embeddings", embeddings.model());
        }
        return ids;
    }

    private Stream<Finding> unusedProviders() {
        return config.chat().providers().values().stream()
                .filter(provider -> modelsOf(provider).isEmpty()
                        && config.chat()
                                .loop()
                                .models()
                                .unlistedAt(provider.name())
                                .isEmpty())
                .map(
                        provider -> Finding.warning(
                                PROVIDERS,
                                provider.name(),
                                "no model's name leads to it",
                                "give it \"models\", such as [\"gpt-*\"], or name it as the \"provider\" of an entry of \"models\""));
    }

    /** What would keep {@code serve} from listening. The port is not tried, since the bridge may be running. */
    private Stream<Finding> server() {
        try {
            bridge.checkListening();
            return Stream.empty();
        } catch (ConfigException e) {
            String error = String.valueOf(e.getMessage());
            return Stream.of(
                    error.contains("--allow-anonymous")
                            ? Finding.warning(SETTINGS, "server", error, null)
                            : Finding.problem(
                                    SETTINGS,
                                    "server",
                                    "FAILED: " + error,
                                    error.startsWith("server.tls")
                                            ? "correct \"certFile\" and \"keyFile\""
                                            : "correct \"host\""));
        }
    }

    private Stream<Finding> store() {
        StoreConfig store = config.store();
        if (store == null) {
            return Stream.empty();
        }
        String error = bridge.run(core -> StoreProbe.of(core.loop(), store)).error();
        String subject = "Redis at " + store.addresses().get(0);
        return Stream.of(
                error == null
                        ? Finding.ok(SETTINGS, subject, "reached")
                        : Finding.problem(
                                SETTINGS,
                                subject,
                                "FAILED: " + error,
                                "start it, or correct the address and the password under \"store\""));
    }
}

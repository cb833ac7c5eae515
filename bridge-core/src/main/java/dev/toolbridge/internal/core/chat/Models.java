package dev.toolbridge.internal.core.chat;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The configured models, by name and by tier. Equal if they are the same in the same order, since that breaks ties. */
public final class Models {
    /** The name that asks for routing. */
    public static final String AUTO = "auto";

    private final Map<String, Model> byName = new LinkedHashMap<>();
    private final @Nullable String onlyProvider;
    private final @Nullable String defaultModel;

    /** A name that is not listed means the {@code defaultModel}, or else goes to the {@code onlyProvider}. */
    public Models(List<Model> models, @Nullable String onlyProvider, @Nullable String defaultModel) {
        models.forEach(model -> byName.put(model.name(), model));
        this.onlyProvider = onlyProvider;
        this.defaultModel = defaultModel;
    }

    /** Null unless the config has exactly one. */
    public @Nullable String onlyProvider() {
        return onlyProvider;
    }

    /** Whether {@link #AUTO} has any model to choose from. */
    public boolean routes() {
        return byName.values().stream().anyMatch(model -> model.tier() != null);
    }

    public List<String> names() {
        return Stream.concat(byName.keySet().stream(), routes() ? Stream.of(AUTO) : Stream.empty())
                .toList();
    }

    public @Nullable Model find(String name) {
        Model listed = byName.get(defaultModel == null || byName.containsKey(name) ? name : defaultModel);
        return listed != null || onlyProvider == null ? listed : Model.unlisted(name, onlyProvider);
    }

    /** Whether {@code model} escapes the prices of the config by not being in it. */
    public boolean escapesPrices(Model model) {
        return !byName.containsKey(model.name()) && byName.values().stream().anyMatch(each -> each.price() != null);
    }

    /** The models of this tier or a higher one; failing that, those of the highest tier that there is. */
    public List<Model> fitting(Tier wanted) {
        Tier highest = byName.values().stream()
                .map(Model::tier)
                .filter(Objects::nonNull)
                .max(Comparator.naturalOrder())
                .orElse(wanted);
        Tier least = highest.compareTo(wanted) < 0 ? highest : wanted;
        return byName.values().stream()
                .filter(model -> model.tier() != null && model.tier().compareTo(least) >= 0)
                .toList();
    }

    /** A fallback's own fallbacks are not followed, so the config shows all that a request may reach. */
    public List<Model> fallbacks(Model model) {
        return model.fallback().stream()
                .map(name -> requireNonNull(byName.get(name)))
                .toList();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Models models
                && Objects.equals(onlyProvider, models.onlyProvider)
                && Objects.equals(defaultModel, models.defaultModel)
                && List.copyOf(byName.values()).equals(List.copyOf(models.byName.values()));
    }

    @Override
    public int hashCode() {
        return Objects.hash(byName, onlyProvider, defaultModel);
    }
}

package dev.toolbridge.internal.core.chat;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.text.Glob;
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

    /** The names that go to a provider as they are, without being listed. */
    public record Unlisted(String provider, List<Glob> names) {}

    private final Map<String, Model> byName = new LinkedHashMap<>();
    private final List<Unlisted> unlisted;
    private final @Nullable String defaultModel;

    /** A name that is not listed goes to the first provider that takes it, or else means the {@code defaultModel}. */
    public Models(List<Model> models, List<Unlisted> unlisted, @Nullable String defaultModel) {
        models.forEach(model -> byName.put(model.name(), model));
        this.unlisted = List.copyOf(unlisted);
        this.defaultModel = defaultModel;
    }

    public List<Model> listed() {
        return List.copyOf(byName.values());
    }

    public List<Unlisted> unlisted() {
        return unlisted;
    }

    public List<Glob> unlistedAt(String provider) {
        return unlisted.stream()
                .filter(each -> each.provider().equals(provider))
                .flatMap(each -> each.names().stream())
                .toList();
    }

    /** Whether {@link #AUTO} has any model to choose from. */
    public boolean routes() {
        return byName.values().stream().anyMatch(model -> model.tier() != null);
    }

    public List<String> names() {
        return Stream.concat(byName.keySet().stream(), routes() ? Stream.of(AUTO) : Stream.empty())
                .toList();
    }

    /** Whether a request for {@code name} would go to {@code provider} without the config listing it. */
    public boolean isUnlistedAt(String provider, String name) {
        Model found = find(name);
        return found != null
                && !byName.containsKey(found.name())
                && found.provider().equals(provider);
    }

    public @Nullable Model find(String name) {
        Model listed = byName.get(name);
        if (listed != null) {
            return listed;
        }
        for (Unlisted each : unlisted) {
            if (each.names().stream().anyMatch(glob -> glob.matches(name))) {
                return Model.unlisted(name, each.provider());
            }
        }
        return defaultModel == null ? null : byName.get(defaultModel);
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
                && unlisted.equals(models.unlisted)
                && Objects.equals(defaultModel, models.defaultModel)
                && List.copyOf(byName.values()).equals(List.copyOf(models.byName.values()));
    }

    @Override
    public int hashCode() {
        return Objects.hash(byName, unlisted, defaultModel);
    }
}

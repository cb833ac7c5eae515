package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.adapters.abilities.ModelFamilies;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.Models;
import dev.toolbridge.internal.core.chat.Price;
import dev.toolbridge.internal.core.chat.Tier;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Glob;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Reads the {@code models} section. */
final class ModelsConfig {
    private static final Pattern AMOUNT = Pattern.compile("\\d{1,12}(\\.\\d{1,20})?([eE][-+]?\\d{1,2})?");

    private static final BigDecimal CACHE_WRITE_FACTOR = new BigDecimal("1.25");

    /** The bridge writes these itself in every round. */
    private static final List<String> RESERVED =
            List.of("model", "messages", "input", "contents", "tools", "tool_choice", "stream");

    private ModelsConfig() {}

    static Models read(Setting root, Map<String, ProviderConfig> providers) {
        Setting section = root.get("models");
        Setting defaultModel = root.get("chat").get("defaultModel");
        String onlyProvider =
                providers.size() == 1 ? providers.keySet().iterator().next() : null;
        Map<String, Setting> entries = section.entries();
        List<Model> models = new ArrayList<>();
        entries.forEach((name, entry) -> {
            entry.only(
                    "provider", "model", "tools", "tier", "price", "fallback", "maxTools", "parameters", "abilities");
            if (name.equals(Models.AUTO)) {
                throw entry.invalid("is the name that asks for routing; give the model another");
            }
            Setting named = entry.get("provider");
            ProviderConfig provider = providers.get(onlyProvider == null ? named.text() : named.text(onlyProvider));
            if (provider == null) {
                throw named.invalid("must be one of \"providers\", which are " + providers.keySet());
            }
            models.add(new Model(
                    name,
                    provider.name(),
                    entry.get("model").text(name),
                    Model.ToolMode.valueOf(entry.get("tools")
                            .choice("native", "strict", "prompt")
                            .toUpperCase(Locale.ROOT)),
                    entry.get("tier").isPresent()
                            ? Tier.labelled(entry.get("tier").choice("simple", "standard", "complex"))
                            : null,
                    price(entry.get("price"), entry.get("model").text(name)),
                    fallback(entry.get("fallback"), name, entries.keySet()),
                    entry.get("maxTools").isPresent() ? entry.get("maxTools").number(0, 2, 100_000) : null,
                    parameters(entry.get("parameters")),
                    AbilitiesConfig.read(entry.get("abilities"))));
        });
        if (defaultModel.isPresent() && !entries.containsKey(defaultModel.text())) {
            throw defaultModel.invalid("must be one of \"models\", which are " + entries.keySet());
        }
        List<Models.Unlisted> unlisted = new ArrayList<>();
        root.get("providers").entries().forEach((name, provider) -> {
            if (provider.get("models").isPresent()) {
                unlisted.add(new Models.Unlisted(name, provider.get("models").globs()));
            } else if (onlyProvider != null && !defaultModel.isPresent()) {
                unlisted.add(new Models.Unlisted(name, List.of(new Glob("*"))));
            }
        });
        return new Models(models, unlisted, defaultModel.isPresent() ? defaultModel.text() : null);
    }

    private static @Nullable Price price(Setting price, String id) {
        if (!price.only("input", "cachedInput", "cacheWrite", "longCacheWrite", "output")
                .isPresent()) {
            return null;
        }
        BigDecimal input = dollars(price.get("input"));
        boolean dearer = ModelFamilies.chargesForCacheWrites(id);
        BigDecimal cacheWrite = dollars(price.get("cacheWrite"), dearer ? input.multiply(CACHE_WRITE_FACTOR) : input);
        return new Price(
                input,
                dollars(price.get("cachedInput"), input),
                cacheWrite,
                dollars(price.get("longCacheWrite"), dearer ? input.add(input) : cacheWrite),
                dollars(price.get("output")));
    }

    private static BigDecimal dollars(Setting amount, BigDecimal usual) {
        return amount.isPresent() ? dollars(amount) : usual;
    }

    static BigDecimal dollars(Setting amount) {
        String digits = amount.json().isValueNode() ? amount.text("").strip() : "";
        if (!AMOUNT.matcher(digits).matches()) {
            throw amount.invalid("must be a number of dollars, such as 0.4");
        }
        return new BigDecimal(digits);
    }

    private static List<String> fallback(Setting fallback, String own, Set<String> names) {
        for (Setting each : fallback.elements()) {
            if (each.text().equals(own) || !names.contains(each.text())) {
                throw each.invalid("must be another of \"models\", which are " + names);
            }
        }
        return fallback.texts();
    }

    private static ObjectNode parameters(Setting parameters) {
        for (String key : RESERVED) {
            if (parameters.get(key).isPresent()) {
                throw parameters.get(key).invalid("is written by the bridge; remove it");
            }
        }
        return Json.without(parameters.json());
    }
}

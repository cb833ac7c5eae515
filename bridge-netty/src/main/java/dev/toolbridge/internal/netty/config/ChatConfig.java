package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.chat.Routing;
import dev.toolbridge.internal.core.toolloop.LoopSettings;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The {@code providers}, {@code models} and {@code chat} sections. */
public record ChatConfig(Map<String, ProviderConfig> providers, LoopSettings loop, int maxConcurrent) {

    static ChatConfig read(Setting root) {
        Map<String, ProviderConfig> providers = new LinkedHashMap<>();
        root.get("providers").entries().forEach((name, entry) -> providers.put(name, ProviderConfig.read(name, entry)));
        Setting chat = root.get("chat")
                .only(
                        "defaultModel",
                        "maxRounds",
                        "maxRepeats",
                        "maxCostUsd",
                        "retries",
                        "maxRetryDelay",
                        "toolSearch",
                        "onlyWithClientTools",
                        "serverInstructions",
                        "hiddenTtl",
                        "maxConcurrent",
                        "routing");
        Setting routing = chat.get("routing").only("standard", "complex");
        // YAML reads a bare "on" or "off" as a boolean.
        Setting search = chat.get("toolSearch");
        String searchMode =
                search.json().isBoolean() ? (search.flag(true) ? "on" : "off") : search.choice("auto", "on", "off");
        return new ChatConfig(
                providers,
                new LoopSettings(
                        ModelsConfig.read(root, providers),
                        new Routing(
                                rule(routing.get("standard"), Routing.DEFAULT.standard()),
                                rule(routing.get("complex"), Routing.DEFAULT.complex())),
                        chat.get("maxRounds").number(10, 1, 1_000),
                        chat.get("maxRepeats").number(3, 2, 1_000),
                        cap(chat.get("maxCostUsd")),
                        chat.get("retries").number(2, 0, 10),
                        chat.get("maxRetryDelay").duration(Duration.ofSeconds(30)),
                        searchMode.equals("auto") ? null : searchMode.equals("on"),
                        chat.get("onlyWithClientTools").flag(false),
                        chat.get("serverInstructions").flag(false),
                        chat.get("hiddenTtl").duration(Duration.ofHours(24))),
                chat.get("maxConcurrent").number(20_000, 1, 1_000_000));
    }

    private static @Nullable BigDecimal cap(Setting setting) {
        BigDecimal cap = setting.isPresent() ? ModelsConfig.dollars(setting) : null;
        if (cap != null && cap.signum() == 0) {
            throw setting.invalid("must be above zero; leave it out for no cap");
        }
        return cap;
    }

    private static Routing.Rule rule(Setting rule, Routing.Rule usual) {
        rule.only("minTokens", "minTurns", "attachments", "keywords");
        Setting keywords = rule.get("keywords");
        if (keywords.texts().stream().anyMatch(String::isBlank)) {
            throw keywords.invalid("has a blank keyword, which every request would match");
        }
        return new Routing.Rule(
                rule.get("minTokens").number(usual.minTokens(), 0, Integer.MAX_VALUE),
                rule.get("minTurns").number(usual.minTurns(), 0, Integer.MAX_VALUE),
                rule.get("attachments").flag(usual.attachments()),
                keywords.isPresent() ? keywords.texts() : usual.keywords());
    }
}

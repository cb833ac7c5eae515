package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.call.Approver;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.catalog.ToolShape;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.BreakerPolicy;
import dev.toolbridge.internal.core.text.Redactor;
import java.time.Duration;
import java.util.HashSet;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** The {@code tools} and {@code breakers} sections. */
final class PolicySections {
    private static final BreakerPolicy DEFAULT_BREAKER = new BreakerPolicy(5, Duration.ofSeconds(30));
    private static final Pattern POINTER = Pattern.compile("/(arguments|result)(/.*)?");

    private static final JsonNode MASK = StringNode.valueOf(Redactor.MASK);

    private PolicySections() {}

    static GlobRules<ToolPolicy> tools(Setting section) {
        requireOneToolForEachName(section);
        return new GlobRules<>(
                section,
                ToolPolicy.DEFAULT,
                (rule, inherited) -> {
                    rule.only(
                            "timeout",
                            "maxResultChars",
                            "retries",
                            "idempotent",
                            "readOnly",
                            "maxConcurrent",
                            "maxQueued",
                            "cacheTtl",
                            "undo",
                            "name",
                            "description",
                            "arguments",
                            "validation",
                            "maxSchemaBytes",
                            "approval",
                            "approvalFor");
                    return new ToolPolicy(
                            rule.get("timeout").duration(inherited.timeout()),
                            rule.get("maxResultChars").number(inherited.maxResultChars(), 1, Integer.MAX_VALUE),
                            rule.get("retries").number(inherited.retries(), 0, 100),
                            flag(rule.get("idempotent"), inherited.idempotent()),
                            flag(rule.get("readOnly"), inherited.readOnly()),
                            rule.get("maxConcurrent").number(inherited.maxConcurrent(), 1, Integer.MAX_VALUE),
                            rule.get("maxQueued").number(inherited.maxQueued(), 0, Integer.MAX_VALUE),
                            rule.get("cacheTtl").duration(inherited.cacheTtl()),
                            rule.get("undo").isPresent() ? undo(rule.get("undo")) : inherited.undo(),
                            shape(rule, inherited.shape()),
                            approval(rule, inherited.approval()));
                },
                policy -> Optional.ofNullable(policy.shape().name()));
    }

    private static ToolPolicy.Approval approval(Setting rule, ToolPolicy.Approval inherited) {
        Setting by = rule.get("approval");
        Setting scope = rule.get("approvalFor");
        // As where a YAML file was cut short. Read as absent, it would let every call through.
        if (by.json().isNull()) {
            throw by.invalid("has no value; give caller, operator or none");
        }
        return new ToolPolicy.Approval(
                by.isPresent()
                        ? Approver.valueOf(
                                by.choice("caller", "operator", "none").toUpperCase(Locale.ROOT))
                        : inherited.by(),
                scope.isPresent() ? scope.choice("all", "writes").equals("writes") : inherited.writesOnly());
    }

    /** A fixed argument is taken for a secret if it is filled in from a variable, or is named like one. */
    private static JsonNode masked(String name, JsonNode written, JsonNode filledIn) {
        if (Redactor.isSecretName(name)) {
            return MASK;
        }
        if (written.isObject()) {
            ObjectNode members = Json.object();
            written.forEachEntry((key, member) -> members.set(key, masked(key, member, filledIn.path(key))));
            return members;
        }
        return written.equals(filledIn) ? written : MASK;
    }

    private static ToolShape shape(Setting rule, ToolShape inherited) {
        ObjectNode arguments = Json.copy(inherited.arguments());
        ObjectNode masked = Json.copy(inherited.maskedArguments());
        rule.get("arguments").entries().forEach((name, value) -> {
            arguments.set(name, value.withVariablesFilledIn());
            masked.set(name, masked(name, value.json(), arguments.path(name)));
        });
        Setting validation = rule.get("validation");
        return new ToolShape(
                rule.get("name").isPresent() ? rule.get("name").text() : inherited.name(),
                rule.get("description").isPresent() ? rule.get("description").text() : inherited.description(),
                arguments,
                masked,
                rule.get("maxSchemaBytes").number(inherited.maxSchemaBytes(), 1, Integer.MAX_VALUE),
                validation.isPresent()
                        ? validation.choice("strict", "warn").equals("strict")
                        : inherited.enforcesSchema());
    }

    private static void requireOneToolForEachName(Setting section) {
        Set<String> taken = new HashSet<>();
        section.entries().forEach((glob, rule) -> {
            Setting name = rule.get("name");
            if (!name.isPresent()) {
                return;
            }
            if (glob.contains("*") || glob.contains("?")) {
                throw name.invalid("is for one tool, so it cannot stand under a wildcard");
            }
            if (!name.text().matches("[\\w.-]{1,128}")) {
                throw name.invalid("must be 1 to 128 letters, digits, _, - and .");
            }
            if (!taken.add(name.text())) {
                throw name.invalid("is already the new name of another tool");
            }
        });
    }

    private static @Nullable Boolean flag(Setting setting, @Nullable Boolean inherited) {
        if (setting.isPresent()) {
            return setting.flag(false);
        }
        return inherited;
    }

    private static ToolPolicy.Undo undo(Setting undo) {
        if (!undo.json().isObject()) {
            return new ToolPolicy.Undo(undo.text(), null);
        }
        Setting arguments = undo.only("tool", "arguments").get("arguments");
        arguments.entries().values().forEach(pointer -> {
            if (!POINTER.matcher(pointer.text()).matches()) {
                throw pointer.invalid("must point into the call that is undone, such as /result/id or /arguments/sku");
            }
        });
        return new ToolPolicy.Undo(undo.get("tool").text(), arguments.isPresent() ? arguments.textMap() : null);
    }

    static GlobRules<BreakerPolicy> breakers(Setting section) {
        return new GlobRules<>(
                section,
                DEFAULT_BREAKER,
                (rule, inherited) -> new BreakerPolicy(
                        rule.only("failures", "openFor").get("failures").number(inherited.failures(), 1, 1_000_000),
                        rule.get("openFor").duration(inherited.openFor())));
    }
}

package dev.toolbridge.internal.netty.app.check;

import static dev.toolbridge.internal.netty.app.check.Finding.Section.SETTINGS;

import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.SourceStatus;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.chat.Models;
import dev.toolbridge.internal.core.text.Glob;
import dev.toolbridge.internal.core.text.UnmatchedGlobs;
import dev.toolbridge.internal.netty.app.Survey;
import dev.toolbridge.internal.netty.config.AccessConfig;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.config.ServiceConfig;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the globs and names in a config that stand for nothing. A source checks its own filters. */
final class SettingsCheck {
    private final Config config;
    private final Catalog catalog;
    private final List<String> sources;
    /** For each source whose tools are not known, the glob that names them all. */
    private final List<Glob> unknownTools;

    private final List<Finding> findings = new ArrayList<>();

    private SettingsCheck(Config config, Survey survey) {
        this.config = config;
        this.catalog = survey.catalog().withAppTools();
        this.sources = survey.sources().stream().map(SourceStatus::name).toList();
        Set<String> failed = survey.sources().stream()
                .filter(source -> source.error() != null)
                .map(SourceStatus::name)
                .collect(Collectors.toSet());
        Stream<String> ofServers = config.mcpServers().stream()
                .filter(server -> failed.contains(server.name())
                        || (server.address() instanceof McpServerConfig.Url url
                                && url.oauth() != null
                                && url.oauth().perUser()))
                .map(McpServerConfig::prefix);
        Stream<String> ofServices = config.services().stream()
                .filter(service -> failed.contains(service.name()))
                .map(ServiceConfig::prefix);
        this.unknownTools = Stream.concat(ofServers, ofServices)
                .map(prefix -> new Glob(prefix.isEmpty() ? "*" : prefix + "__*"))
                .toList();
    }

    static List<Finding> of(Config config, Survey survey) {
        SettingsCheck check = new SettingsCheck(config, survey);
        check.policies();
        check.grants();
        check.samplingModels();
        return check.findings;
    }

    private void policies() {
        // A policy goes by the source's prefix and its own name for a tool, or by the name that the config gives it.
        Set<String> names = names(tool -> Stream.concat(
                Stream.of(tool.mount().publicName(tool.definition().name())),
                Stream.ofNullable(tool.policy().shape().name())));
        requireTools("tools", config.tools().globs(), names);
        require("breakers", config.breakers().globs(), sources, "source");

        List<Glob> undoTools = catalog.tools().stream()
                .flatMap(tool -> Stream.ofNullable(tool.policy().undo()))
                .map(ToolPolicy.Undo::tool)
                .distinct()
                .filter(name -> catalog.find(name) == null)
                .map(Glob::new)
                .toList();
        for (Glob undo : undoTools) {
            if (unknownTools.stream().noneMatch(undo::mayOverlap)) {
                findings.add(Finding.problem(
                        SETTINGS,
                        "tools",
                        "undo: there is no tool \"" + undo.pattern() + "\"",
                        UnmatchedGlobs.fix(undo, names(tool -> Stream.of(tool.name())))));
            }
        }
    }

    private void grants() {
        Map<String, Grants> all = new LinkedHashMap<>();
        config.access().keys().forEach(key -> all.put("keys." + key.name(), key.grants()));
        AccessConfig.Jwt jwt = config.access().jwt();
        if (jwt != null) {
            jwt.grants().forEach((scope, grants) -> all.put("jwt.grants." + scope, grants));
        }
        Set<String> names = names(tool -> Stream.of(
                tool.name(),
                tool.portableName(),
                tool.mount().publicName(tool.definition().name())));
        all.forEach((setting, grants) -> {
            requireTools(setting + ".tools", grants.tools(), names);
            require(setting + ".sources", grants.sources(), sources, "source");
        });
    }

    private void samplingModels() {
        Models models = config.chat().loop().models();
        for (McpServerConfig server : config.mcpServers()) {
            String model = server.samplingModel();
            if (model != null && models.find(model) == null && !models.names().contains(model)) {
                findings.add(Finding.problem(
                        SETTINGS,
                        "mcpServers." + server.name() + ".samplingModel",
                        "there is no model \"" + model + "\"",
                        UnmatchedGlobs.fix(new Glob(model), models.names())));
            }
        }
    }

    private Set<String> names(Function<CatalogTool, Stream<String>> naming) {
        return catalog.tools().stream().flatMap(naming).collect(Collectors.toCollection(LinkedHashSet::new));
    }

    private void requireTools(String setting, List<Glob> globs, Collection<String> names) {
        require(
                setting,
                globs.stream()
                        .filter(glob -> unknownTools.stream().noneMatch(glob::mayOverlap))
                        .toList(),
                names,
                "tool");
    }

    private void require(String setting, List<Glob> globs, Collection<String> names, String what) {
        globs.stream()
                .filter(glob -> UnmatchedGlobs.isUnmatched(glob, names))
                .map(glob -> Finding.problem(
                        SETTINGS,
                        setting,
                        "\"" + glob.pattern() + "\" matches no " + what,
                        UnmatchedGlobs.fix(glob, names)))
                .forEach(findings::add);
    }
}

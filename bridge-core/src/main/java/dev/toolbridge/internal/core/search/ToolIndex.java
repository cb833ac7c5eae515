package dev.toolbridge.internal.core.search;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import tools.jackson.databind.JsonNode;

/** Ranks a catalog's tools for a query by BM25F over their names, descriptions and parameters. Immutable. */
final class ToolIndex {
    private static final double SATURATION = 1.2;
    private static final double LENGTH_EFFECT = 0.6;
    private static final double SYNONYM_WEIGHT = 0.6;
    private static final int MAX_QUERY_CHARS = 2_000;
    private static final int MAX_FIELD_CHARS = 8_000;

    private enum Field {
        NAME(4),
        SOURCE(2),
        DESCRIPTION(1),
        PARAMETERS(0.3);

        final double weight;

        Field(double weight) {
            this.weight = weight;
        }

        String of(CatalogTool tool) {
            Tool definition = tool.definition();
            return switch (this) {
                case NAME ->
                    definition.name() + " " + requireNonNullElse(Json.string(definition.extras(), "title"), "");
                case SOURCE -> tool.mount().name();
                case DESCRIPTION -> requireNonNullElse(definition.description(), "");
                case PARAMETERS -> parameters(definition.inputSchema());
            };
        }
    }

    private final Catalog catalog;
    /** For each term, how often it stands in each tool that has it, weighted by field and length. */
    private final Map<String, Map<Integer, Double>> postings = new HashMap<>();

    ToolIndex(Catalog catalog) {
        this.catalog = catalog;
        for (Field field : Field.values()) {
            List<List<String>> texts = catalog.tools().stream()
                    .map(tool -> Terms.of(Excerpt.of(field.of(tool), MAX_FIELD_CHARS)))
                    .toList();
            double average = texts.stream().mapToInt(List::size).average().orElse(0);
            for (int tool = 0; tool < texts.size(); tool++) {
                List<String> terms = texts.get(tool);
                double weight = field.weight / (1 - LENGTH_EFFECT + LENGTH_EFFECT * terms.size() / average);
                for (String term : terms) {
                    postings.computeIfAbsent(term, unused -> new HashMap<>()).merge(tool, weight, Double::sum);
                }
            }
        }
    }

    private static String parameters(JsonNode schema) {
        StringJoiner text = new StringJoiner(" ");
        schema.path("properties").forEachEntry((name, property) -> {
            text.add(name).add(requireNonNullElse(Json.string(property, "description"), ""));
            property.path("enum")
                    .valueStream()
                    .filter(JsonNode::isString)
                    .forEach(value -> text.add(value.stringValue()));
        });
        return text.toString();
    }

    /** Every tool that matches, best first. A blank query matches all. */
    List<CatalogTool> search(String query) {
        List<CatalogTool> tools = catalog.tools();
        if (query.isBlank()) {
            return tools;
        }
        Map<Integer, Double> scores = new HashMap<>();
        for (String term : new LinkedHashSet<>(Terms.of(Excerpt.of(query, MAX_QUERY_CHARS)))) {
            // A word counts once, by itself or by its best synonym.
            Map<Integer, Double> best = new HashMap<>();
            score(term, 1, best);
            Terms.synonyms(term).forEach(synonym -> score(synonym, SYNONYM_WEIGHT, best));
            best.forEach((tool, score) -> scores.merge(tool, score, Double::sum));
        }
        String name = query.strip();
        for (int tool = 0; tool < tools.size(); tool++) {
            CatalogTool each = tools.get(tool);
            if (name.equals(each.name())
                    || name.equals(each.portableName())
                    || name.equals(each.definition().name())) {
                scores.put(tool, Double.MAX_VALUE);
            }
        }
        return scores.entrySet().stream()
                .sorted(Map.Entry.<Integer, Double>comparingByValue()
                        .reversed()
                        .thenComparing(Map.Entry.comparingByKey()))
                .map(entry -> tools.get(entry.getKey()))
                .toList();
    }

    private void score(String term, double weight, Map<Integer, Double> best) {
        Map<Integer, Double> found = postings.getOrDefault(term, Map.of());
        double rarity = Math.log(1 + (catalog.tools().size() - found.size() + 0.5) / (found.size() + 0.5));
        found.forEach((tool, frequency) ->
                best.merge(tool, weight * rarity * frequency / (frequency + SATURATION), Math::max));
    }
}

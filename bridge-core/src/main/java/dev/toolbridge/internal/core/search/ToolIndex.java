package dev.toolbridge.internal.core.search;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Ranks a catalog's tools for a query by BM25F over their names, descriptions and parameters. Immutable. */
final class ToolIndex {
    private static final double SATURATION = 1.2;
    private static final double LENGTH_EFFECT = 0.6;
    private static final double SYNONYM_WEIGHT = 0.6;
    /** How much a tool gains if the query says all of its name, and so leaves nothing of it unexplained. */
    private static final double NAME_BONUS = 0.4;
    /** How much a tool that reads gains if the query is a question, which rarely says "get" or "list". */
    private static final double QUESTION_BONUS = 0.25;

    private static final Pattern QUESTION =
            Pattern.compile("(?i)\\s*(what|which|who|when|where|why|how|is|are|do|does|did|has|have)\\b");
    private static final List<String> READING = Terms.of("get fetch read retrieve list search find show describe");

    /** A description opens with what the tool does, and goes on to caveats and to other tools. */
    private static final int SUMMARY_CHARS = 400;

    private static final Pattern NAME_BREAK = Pattern.compile("[_.-]+|(?<=[a-z0-9])(?=[A-Z])");
    private static final int MAX_QUERY_CHARS = 2_000;
    private static final int MAX_FIELD_CHARS = 8_000;

    private enum Field {
        NAME(4),
        SOURCE(2),
        SUMMARY(1),
        DETAILS(0.3);

        final double weight;

        Field(double weight) {
            this.weight = weight;
        }

        String of(CatalogTool tool) {
            Tool definition = tool.shaped();
            String description = requireNonNullElse(definition.description(), "");
            int gap = description.indexOf(' ', SUMMARY_CHARS);
            int cut = gap < 0 ? description.length() : gap;
            return switch (this) {
                case NAME -> ownName(tool) + " " + requireNonNullElse(Json.string(definition.extras(), "title"), "");
                case SOURCE -> tool.mount().name();
                case SUMMARY -> description.substring(0, cut);
                case DETAILS -> parameters(definition.inputSchema()) + description.substring(cut);
            };
        }
    }

    private final Catalog catalog;
    private final List<Set<String>> nameTerms;
    private final List<String> summaries;
    /** For each term, how often it stands in each tool that has it, weighted by field and length. */
    private final Map<String, Map<Integer, Double>> postings = new HashMap<>();

    ToolIndex(Catalog catalog) {
        this.catalog = catalog;
        this.summaries = catalog.tools().stream().map(ToolIndex::summary).toList();
        this.nameTerms = catalog.tools().stream()
                .map(tool -> Set.copyOf(Terms.of(Excerpt.of(ownName(tool), MAX_FIELD_CHARS))))
                .toList();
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

    /** What is embedded of each tool, in the catalog's order. */
    List<String> summaries() {
        return summaries;
    }

    private static String summary(CatalogTool tool) {
        String words = NAME_BREAK
                .matcher(Excerpt.of(tool.mount().name() + " " + ownName(tool), SUMMARY_CHARS))
                .replaceAll(" ");
        return words + ": " + Excerpt.of(requireNonNullElse(tool.shaped().description(), ""), SUMMARY_CHARS);
    }

    /** Without the prefix of its source. */
    private static String ownName(CatalogTool tool) {
        return requireNonNullElse(
                tool.policy().shape().name(), tool.definition().name());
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
    List<CatalogTool> search(String query, @Nullable Similarities meaning) {
        List<CatalogTool> tools = catalog.tools();
        if (query.isBlank()) {
            return tools;
        }
        Map<Integer, Double> scores = meaning == null ? scoresByWords(query) : meaning.fuse(scoresByWords(query));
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

    private Map<Integer, Double> scoresByWords(String query) {
        Map<Integer, Double> scores = new HashMap<>();
        boolean question = QUESTION.matcher(query).lookingAt();
        Set<String> meant = new HashSet<>(question ? READING : List.of());
        for (String term : new LinkedHashSet<>(Terms.of(Excerpt.of(query, MAX_QUERY_CHARS)))) {
            // A word counts once, by itself or by its best synonym.
            Map<Integer, Double> best = new HashMap<>();
            score(term, 1, best);
            Terms.synonyms(term).forEach(synonym -> score(synonym, SYNONYM_WEIGHT, best));
            best.forEach((tool, score) -> scores.merge(tool, score, Double::sum));
            meant.add(term);
            meant.addAll(Terms.synonyms(term));
        }
        scores.replaceAll((tool, score) -> score * bonus(nameTerms.get(tool), meant, question));
        return scores;
    }

    private static double bonus(Set<String> name, Set<String> meant, boolean question) {
        double said = name.stream().filter(meant::contains).count() / (double) Math.max(1, name.size());
        boolean answers = question && !Collections.disjoint(name, READING);
        return (1 + NAME_BONUS * said) * (answers ? 1 + QUESTION_BONUS : 1);
    }

    private void score(String term, double weight, Map<Integer, Double> best) {
        Map<Integer, Double> found = postings.getOrDefault(term, Map.of());
        double rarity = Math.log(1 + (catalog.tools().size() - found.size() + 0.5) / (found.size() + 0.5));
        found.forEach((tool, frequency) ->
                best.merge(tool, weight * rarity * frequency / (frequency + SATURATION), Math::max));
    }
}

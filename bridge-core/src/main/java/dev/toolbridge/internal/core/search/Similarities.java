package dev.toolbridge.internal.core.search;

import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A query's vector beside those of a catalog's tools, and how they change a ranking by words. */
final class Similarities {
    /** The rest goes to meaning. Anything from 0.3 to 0.5 does about as well. */
    private static final double WORDS_WEIGHT = 0.3;
    /** Every tool is somewhat near, so only this many match by meaning alone. */
    private static final int MAX_MATCHES = 50;

    private final float[] query;
    private final float[][] tools;

    Similarities(float[] query, float[][] tools) {
        this.query = query;
        this.tools = tools;
    }

    /**
     * Each kind of score counts relative to its best, so neither the model's range of cosines nor the length of the query
     * matters. Scores are by a tool's position in the catalog.
     */
    Map<Integer, Double> fuse(Map<Integer, Double> byWords) {
        double[] cosines = Stream.of(tools).mapToDouble(this::cosine).toArray();
        DoubleSummaryStatistics all = DoubleStream.of(cosines).summaryStatistics();
        double spread = all.getMax() - all.getAverage();
        double bestByWords =
                byWords.values().stream().max(Comparator.naturalOrder()).orElse(1.0);
        Stream<Integer> nearest = IntStream.range(0, tools.length)
                .boxed()
                .sorted(Comparator.comparingDouble(tool -> -cosines[tool]))
                .limit(MAX_MATCHES);
        return Stream.concat(byWords.keySet().stream(), nearest)
                .distinct()
                .collect(Collectors.toMap(
                        tool -> tool,
                        tool -> WORDS_WEIGHT * byWords.getOrDefault(tool, 0.0) / bestByWords
                                + (spread > 0 ? (1 - WORDS_WEIGHT) * (cosines[tool] - all.getAverage()) / spread : 0)));
    }

    private double cosine(float[] tool) {
        double product = 0;
        double toolSquared = 0;
        double querySquared = 0;
        for (int i = 0; i < tool.length; i++) {
            product += (double) tool[i] * query[i];
            toolSquared += (double) tool[i] * tool[i];
            querySquared += (double) query[i] * query[i];
        }
        return product == 0 ? 0 : product / Math.sqrt(toolSquared * querySquared);
    }
}

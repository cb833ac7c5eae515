package dev.toolbridge.conformance.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;

/** One scrape of {@code /metrics}. */
public record Metrics(String text) {
    public static Metrics of(TestBridge bridge, String... headers) {
        Web.Answer answer = bridge.get("/metrics", headers);
        assertThat(answer.status()).as(answer.body()).isEqualTo(200);
        return new Metrics(answer.body());
    }

    /** The sum of the series of this name that have all of {@code labels}, each written as {@code name=value}. Fails if there is none. */
    public double sum(String name, String... labels) {
        List<String> series = text.lines()
                .filter(line -> line.startsWith(name + "{") || line.startsWith(name + " "))
                .filter(line ->
                        Arrays.stream(labels).allMatch(label -> line.contains(label.replaceFirst("=", "=\"") + '"')))
                .toList();
        assertThat(series).as("%s %s in%n%s", name, List.of(labels), text).isNotEmpty();
        return series.stream()
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
                .sum();
    }
}

package dev.toolbridge.internal.conformance.report;

import dev.toolbridge.internal.conformance.check.CheckResult;
import dev.toolbridge.internal.conformance.check.CheckResult.Status;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The report that {@code --json} writes. */
public final class JsonReport {
    private static final int VERSION = 1;

    private JsonReport() {}

    public static String of(String suite, String target, List<CheckResult> outcomes) {
        ObjectNode report =
                Json.object().put("version", VERSION).put("suite", suite).put("target", target);
        ObjectNode summary = report.putObject("summary");
        for (Status status : Status.values()) {
            summary.put(status.word(), Table.count(outcomes, status));
        }
        ArrayNode checks = report.putArray("checks");
        for (CheckResult outcome : outcomes) {
            ArrayNode exchange = checks.addObject()
                    .put("id", outcome.check().id())
                    .put("level", outcome.check().level().name())
                    .put("rule", outcome.check().rule())
                    .put("status", outcome.status().word())
                    .put("detail", outcome.detail())
                    .put("millis", outcome.time().toMillis())
                    .putArray("exchange");
            outcome.exchange()
                    .forEach(line ->
                            exchange.addObject().put("label", line.label()).put("text", line.text()));
        }
        return Json.pretty(report);
    }
}

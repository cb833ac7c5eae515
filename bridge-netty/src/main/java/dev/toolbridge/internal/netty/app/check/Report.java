package dev.toolbridge.internal.netty.app.check;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.app.check.Finding.Section;
import dev.toolbridge.internal.netty.app.check.Finding.Status;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.node.ObjectNode;

/** What a check found, for a person or a program. */
public record Report(int tools, List<Finding> findings) {
    private static final int JSON_VERSION = 1;
    /** Of one subject's problems, or its warnings, how many are shown at each end of a long list. */
    private static final Map<Status, Integer> SHOWN_AT_EACH_END =
            Map.of(Status.OK, 1, Status.WARNING, 1, Status.PROBLEM, 4);

    /** For a config that cannot be read. Such an error has its fix in it. */
    public static Report ofBadConfig(String error) {
        return new Report(0, List.of(new Finding(Section.SETTINGS, "config", Status.PROBLEM, error, null, List.of())));
    }

    public long problems() {
        return findings.stream()
                .filter(finding -> finding.status() == Status.PROBLEM)
                .count();
    }

    public ObjectNode toJson() {
        ObjectNode json = Json.object()
                .put("version", JSON_VERSION)
                .put("ok", problems() == 0)
                .put("tools", tools)
                .put("problems", problems());
        for (Section section : Section.values()) {
            json.putArray(section.name().toLowerCase(Locale.ROOT))
                    .addAll(in(section).map(Finding::toJson).toList());
        }
        return json;
    }

    public List<String> lines() {
        List<String> lines = new ArrayList<>();
        for (Section section : Section.values()) {
            Map<List<Object>, List<Finding>> alike = in(section)
                    .collect(Collectors.groupingBy(
                            finding -> List.of(finding.subject(), finding.status()),
                            LinkedHashMap::new,
                            Collectors.toList()));
            if (!alike.isEmpty()) {
                lines.add(section.name().charAt(0) + section.name().substring(1).toLowerCase(Locale.ROOT));
            }
            alike.values().forEach(group -> write(group, lines));
        }
        lines.add(count(tools, "tool") + "; problems: " + problems());
        return lines;
    }

    static String count(int number, String thing) {
        return number + " " + thing + (number == 1 ? "" : "s");
    }

    private Stream<Finding> in(Section section) {
        return findings.stream().filter(finding -> finding.section() == section);
    }

    /** A fix that several in a row share stands once, after the last of them. */
    private static void write(List<Finding> group, List<String> lines) {
        int atEachEnd = requireNonNull(SHOWN_AT_EACH_END.get(group.get(0).status()));
        int hidden = group.size() - 2 * atEachEnd;
        for (int i = 0; i < group.size(); i++) {
            if (hidden > 1 && i >= atEachEnd && i < atEachEnd + hidden) {
                if (i == atEachEnd) {
                    lines.add("  ... " + hidden + " more, which --json lists");
                }
                continue;
            }
            Finding finding = group.get(i);
            lines.add("  " + finding.subject() + ": " + (finding.status() == Status.WARNING ? "warning: " : "")
                    + finding.message());
            finding.output().forEach(line -> lines.add("    | " + line));
            if (finding.fix() != null
                    && (i == group.size() - 1
                            || !finding.fix().equals(group.get(i + 1).fix()))) {
                lines.add("    fix: " + finding.fix());
            }
        }
    }
}

package dev.toolbridge.internal.conformance.check;

import tools.jackson.databind.JsonNode;

/**
 * One rule, and the means to try it on a target.
 *
 * @param name stable for ever: filters and baselines hold it
 * @param subject the tool that it is about, or empty
 */
public record Check(String name, String subject, Level level, String rule, Trial trial) {
    /** Breaking a MUST is a failure; breaking a SHOULD is a warning. */
    public enum Level {
        MUST,
        SHOULD
    }

    /** Returns if the rule holds; else throws {@link Failed} or {@link Skipped}. */
    public interface Trial {
        void run();
    }

    public static Check must(String name, String rule, Trial trial) {
        return new Check(name, "", Level.MUST, rule, trial);
    }

    public static Check should(String name, String rule, Trial trial) {
        return new Check(name, "", Level.SHOULD, rule, trial);
    }

    /** A check whose {@code id}, {@code rule} and {@code level} come from a case. */
    public static Check of(JsonNode data, Trial trial) {
        Level level = Level.valueOf(data.path("level").asString("MUST"));
        return new Check(
                data.path("id").asString(), "", level, data.path("rule").asString(), trial);
    }

    public Check under(String prefix) {
        return new Check(prefix + "." + name, subject, level, rule, trial);
    }

    public Check about(String tool) {
        return new Check(name, tool, level, rule, trial);
    }

    public String id() {
        return subject.isEmpty() ? name : name + ":" + subject;
    }
}

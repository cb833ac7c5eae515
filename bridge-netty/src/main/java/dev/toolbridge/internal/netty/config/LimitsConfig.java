package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.question.OpenQuestions;
import java.time.Duration;

/** The {@code limits} section. */
public record LimitsConfig(
        int maxBodyBytes,
        int maxJsonDepth,
        int maxConcurrentCalls,
        int maxMemoryMb,
        int maxQuestionsPerKey,
        Duration questionTimeout) {
    /** The rest is for the catalog, the caches and the garbage between two collections. */
    private static final int DEFAULT_MEMORY_MB =
            (int) Math.min(1 << 20, (Runtime.getRuntime().maxMemory() >> 20) * 2 / 5);

    static LimitsConfig read(Setting limits) {
        limits.only(
                "maxBodyBytes",
                "maxJsonDepth",
                "maxConcurrentCalls",
                "maxMemoryMb",
                "maxQuestionsPerKey",
                "questionTimeout");
        return new LimitsConfig(
                limits.get("maxBodyBytes").number(32 * 1024 * 1024, 256, 1024 * 1024 * 1024),
                limits.get("maxJsonDepth").number(JsonReader.DEFAULT_MAX_DEPTH, 4, 1_000),
                limits.get("maxConcurrentCalls").number(20_000, 1, 1_000_000),
                limits.get("maxMemoryMb").number(DEFAULT_MEMORY_MB, 1, 1 << 20),
                limits.get("maxQuestionsPerKey").number(OpenQuestions.DEFAULT_MAX_PER_KEY, 1, 10_000),
                limits.get("questionTimeout").duration(Question.TIME_TO_ANSWER));
    }

    public long maxMemoryBytes() {
        return (long) maxMemoryMb << 20;
    }
}

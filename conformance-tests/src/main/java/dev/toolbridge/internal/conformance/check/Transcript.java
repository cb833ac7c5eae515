package dev.toolbridge.internal.conformance.check;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** What was said during the running check. Any thread may add to it. Secrets are blanked on the way in. */
public final class Transcript {
    private static final int MAX_LINES = 200;
    private static final int MAX_LINE_LENGTH = 8_000;
    /** Blanking a shorter value would blank ordinary text too. */
    private static final int MIN_SECRET_LENGTH = 6;

    /** {@code label} says who spoke or what this is. */
    public record Line(String label, String text) {}

    private final List<String> secrets = new CopyOnWriteArrayList<>();
    private final List<Line> lines = new ArrayList<>();
    private String finding = "";

    public void hide(String secret) {
        if (secret.length() >= MIN_SECRET_LENGTH) {
            secrets.add(secret);
        }
    }

    public String blanked(String text) {
        String blanked = text;
        for (String secret : secrets) {
            blanked = blanked.replace(secret, "[hidden]");
        }
        return blanked;
    }

    public synchronized void add(String label, String text) {
        if (lines.size() < MAX_LINES) {
            lines.add(new Line(label, Excerpt.of(blanked(text), MAX_LINE_LENGTH)));
        }
    }

    public void add(String label, JsonNode json) {
        add(label, Json.text(json));
    }

    public synchronized List<Line> lines() {
        return List.copyOf(lines);
    }

    /** Something worth showing even though the check passes. */
    public synchronized void found(String text) {
        finding = text;
    }

    synchronized String finding() {
        return finding;
    }

    public synchronized void clear() {
        lines.clear();
        finding = "";
    }

    /** Does {@code work} on first use. Later users get the same value or exception, and the same exchange. */
    public <T> Supplier<T> once(Supplier<T> work) {
        return new Supplier<>() {
            private @Nullable Supplier<T> result;
            private List<Line> said = List.of();

            @Override
            public T get() {
                if (result != null) {
                    said.forEach(line -> add(line.label(), line.text()));
                    return result.get();
                }
                int before = lines().size();
                try {
                    T value = work.get();
                    result = () -> value;
                } catch (Failed | Skipped e) {
                    result = () -> {
                        throw e;
                    };
                }
                said = lines().stream().skip(before).toList();
                return result.get();
            }
        };
    }
}

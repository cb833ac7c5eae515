package dev.toolbridge.internal.conformance.check;

import dev.toolbridge.internal.conformance.check.CheckResult.Status;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.SavedText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The checks that are expected to fail, by id, each with its reason. */
public record Baseline(Map<String, String> reasons) {
    public static final Baseline NONE = new Baseline(Map.of());
    private static final int VERSION = 1;
    private static final String ENTRIES = "expectedFailures";

    public static Baseline read(Path file) {
        JsonNode json;
        try {
            json = JsonReader.lenient().read(SavedText.decode(Files.readAllBytes(file)));
        } catch (NoSuchFileException e) {
            throw new CannotRun("there is no baseline " + file + "; --write-baseline makes one");
        } catch (IOException | MalformedJsonException e) {
            throw new CannotRun("the baseline " + file + " cannot be read: " + e.getMessage());
        }
        JsonNode shape =
                Json.object().put("version", VERSION).set(ENTRIES, Json.object().put("$each", "$string"));
        Optional<String> fault = JsonPattern.mismatch(json, shape);
        if (fault.isPresent() || !json.path(ENTRIES).isObject()) {
            throw new CannotRun(file + " is not a baseline: " + fault.orElse("/" + ENTRIES + " is not an object"));
        }
        Map<String, String> reasons = new TreeMap<>();
        json.path(ENTRIES).forEachEntry((id, reason) -> reasons.put(id, reason.asString()));
        return new Baseline(reasons);
    }

    public Optional<String> reason(String id) {
        return Optional.ofNullable(reasons.get(id));
    }

    /** This baseline with new failures in and fixed ones out. Entries for checks that did not run stay. */
    public JsonNode updatedBy(List<CheckResult> outcomes) {
        Map<String, String> updated = new TreeMap<>(reasons);
        for (CheckResult outcome : outcomes) {
            if (outcome.status() == Status.FAIL) {
                updated.put(outcome.check().id(), outcome.detail());
            } else if (outcome.status() == Status.FIXED) {
                updated.remove(outcome.check().id());
            }
        }
        ObjectNode json = Json.object().put("version", VERSION);
        updated.forEach(json.putObject(ENTRIES)::put);
        return json;
    }
}

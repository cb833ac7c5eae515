package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** The corrections that one model's refusals have led to in one conversation. */
final class Corrections {
    /** Providers name one fault at a time, and a request may well have several. */
    private static final int MAX = 6;

    private final List<Correction> made = new ArrayList<>();
    private String lastRefusal = "";
    private int settled;

    boolean hasRoom() {
        return made.size() < MAX;
    }

    /** A refusal that comes again shows that the correction before it missed its cause. */
    void refused(String message) {
        if (message.equals(lastRefusal) && made.size() > settled) {
            made.add(made.remove(made.size() - 1).lastingIf(false));
        }
        lastRefusal = message;
    }

    void add(Correction correction) {
        made.add(correction);
    }

    /** Called once the model has answered: gives what has now proved true of it. */
    Map<Ability, JsonNode> settle() {
        if (settled == made.size()) {
            return Map.of();
        }
        Map<Ability, JsonNode> proved = new EnumMap<>(Ability.class);
        Set<Ability> passing = EnumSet.noneOf(Ability.class);
        for (int i = 0; i < made.size(); i++) {
            Correction correction = made.get(i);
            if (!correction.lasting()) {
                passing.addAll(correction.abilities().keySet());
            } else if (i >= settled
                    && Collections.disjoint(passing, correction.abilities().keySet())) {
                // A list that was added to would carry an earlier, passing entry along.
                proved.putAll(correction.abilities());
            }
        }
        settled = made.size();
        return proved;
    }

    void note(RequestNotes notes) {
        made.forEach(correction -> notes.add("Sent the request again after the provider refused it, with the abilities "
                + Json.text(Abilities.json(correction.abilities()))));
    }
}

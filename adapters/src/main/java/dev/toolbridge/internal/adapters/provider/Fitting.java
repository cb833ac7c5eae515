package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * One round's request on its way to one model.
 *
 * @param abilities all that is known or assumed of the model, which holds for what the bridge adds
 * @param sent the client's own body if it speaks the provider's API, else null
 * @param addsTools whether some of the tools are the bridge's
 * @param addsResults whether the history ends in results that the bridge wrote out
 * @param limitsOutput whether the client or the config has set the most tokens
 * @param prefixes for each signature of thinking in the history, the digest of what the model had read before it
 * @param blockDigests those of the blocks that the last round had too
 */
public record Fitting(
        OutgoingBody body,
        Abilities abilities,
        @Nullable ObjectNode sent,
        boolean addsTools,
        boolean addsResults,
        boolean limitsOutput,
        Map<String, String> prefixes,
        RoundMemo<JsonNode, byte[]> blockDigests,
        RequestNotes notes) {
    public boolean isTranslated() {
        return sent == null;
    }

    /** The abilities that hold for the client's own fields. */
    public Abilities own() {
        return sent == null ? abilities : abilities.certain();
    }

    public void leaveOut(String path, String why) {
        if (body.remove(path)) {
            notes.add("Left out \"" + Excerpt.of(path) + "\", " + why);
        }
    }

    public void leaveOut(String path) {
        leaveOut(path, "which the model does not take");
    }

    /** Keeps the number at {@code path} within bounds. */
    public void clamp(String path, int least, int most) {
        JsonNode value = body.get(path);
        double asked = value.isNumber() ? value.asDouble(least) : least;
        if (asked < least || asked > most) {
            int nearest = asked < least ? least : most;
            body.set(path, nearest);
            notes.add("Sent " + nearest + " as \"" + path + "\", the nearest that the model takes");
        }
    }

    /** Makes the effort at {@code path} one that the model has, in the case that it is written in. */
    public void fitEffort(String path) {
        String written = body.text(path);
        String asked = written.toLowerCase(Locale.ROOT);
        List<String> levels = own().list(Ability.EFFORTS);
        if (levels.isEmpty()) {
            leaveOut(path);
        } else if (asked.equals(Efforts.NONE)
                ? !own().has(Ability.REASONING_OFF)
                : Efforts.isLevel(asked) && !levels.contains(asked)) {
            String nearest = Efforts.nearest(asked, levels);
            body.set(path, written.equals(asked) ? nearest : nearest.toUpperCase(Locale.ROOT));
            notes.add("Sent the effort \"" + nearest + "\" for \"" + asked + "\", the nearest that the model has");
        }
    }
}

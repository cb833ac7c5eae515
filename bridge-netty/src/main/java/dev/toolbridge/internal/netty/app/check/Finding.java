package dev.toolbridge.internal.netty.app.check;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Invisibles;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * One thing that a check found out.
 *
 * @param subject the name of a source, provider or model, or the path of a setting
 * @param output a failed server's last lines
 */
public record Finding(
        Section section,
        String subject,
        Status status,
        String message,
        @Nullable String fix,
        List<String> output) {
    public enum Section {
        SOURCES,
        PROVIDERS,
        MODELS,
        SETTINGS
    }

    public enum Status {
        OK,
        WARNING,
        PROBLEM
    }

    static Finding ok(Section section, String subject, String message) {
        return new Finding(section, subject, Status.OK, message, null, List.of());
    }

    static Finding warning(Section section, String subject, String message, @Nullable String fix) {
        return new Finding(section, subject, Status.WARNING, message, fix, List.of());
    }

    /** A name that looks right and is not found may hold a character that does not show. */
    static Finding problem(Section section, String subject, String message, String fix) {
        String invisible = Invisibles.nameFirst(subject + message)
                .map(name -> " (it holds " + name + ")")
                .orElse("");
        return new Finding(section, subject, Status.PROBLEM, message + invisible, fix, List.of());
    }

    Finding withOutput(List<String> lines) {
        return new Finding(section, subject, status, message, fix, lines);
    }

    ObjectNode toJson() {
        ObjectNode json = Json.object()
                .put("name", subject)
                .put("status", status.name().toLowerCase(Locale.ROOT))
                .put("message", message);
        if (fix != null) {
            json.put("fix", fix);
        }
        if (!output.isEmpty()) {
            output.forEach(json.putArray("output")::add);
        }
        return json;
    }
}

package dev.toolbridge.internal.core.question;

import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.BrokenSchemaException;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.text.Excerpt;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import tools.jackson.databind.node.ObjectNode;

/** What a source asks a person to fill in. */
public record Form(ObjectNode schema) {
    private static final SchemaCompiler COMPILER = new SchemaCompiler();
    private static final Pattern EMAIL = Pattern.compile("[^@\\s]+@[^@\\s]+");

    public static Form of(Question question) {
        return new Form(Json.objectAt(question.params(), "requestedSchema"));
    }

    /** One sentence for each rule that {@code content} breaks. It can be slow, so not on the loop. */
    public List<String> violations(ObjectNode content) {
        List<String> violations;
        try {
            violations = new ArrayList<>(COMPILER.compile(schema).violations(content));
        } catch (BrokenSchemaException e) {
            return List.of("the form's schema is broken, so it can only be declined: " + e.getMessage());
        }
        // To a validator a format is only a note, but a server's SDK refuses an answer that breaks one.
        schema.path("properties").forEachEntry((name, field) -> {
            String format = Json.string(field, "format");
            String value = Json.string(content, name);
            if (format != null && value != null && !hasFormat(value, format)) {
                violations.add(Excerpt.of(name) + " must have the format " + format);
            }
        });
        return violations;
    }

    private static boolean hasFormat(String value, String format) {
        try {
            return switch (format) {
                case "email" -> EMAIL.matcher(value).matches();
                case "uri" -> new URI(value).isAbsolute();
                case "date" -> LocalDate.parse(value).getYear() >= 0;
                case "date-time" -> OffsetDateTime.parse(value).getYear() >= 0;
                default -> true;
            };
        } catch (URISyntaxException | DateTimeException e) {
            return false;
        }
    }
}

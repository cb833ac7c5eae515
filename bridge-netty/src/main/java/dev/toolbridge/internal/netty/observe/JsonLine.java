package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.core.json.Json;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/** JSON for a log. */
public final class JsonLine {
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSX", Locale.ROOT)
            .withZone(ZoneOffset.UTC);
    /** JSON lets these stand as they are, but some readers end a line at them and some terminals obey them. */
    private static final Pattern UNSAFE = Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}]");

    private JsonLine() {}

    /** One line to any reader, whatever the strings hold. Without its line break. */
    public static String of(JsonNode value) {
        return UNSAFE.matcher(Json.text(value))
                .replaceAll(found ->
                        "\\\\u" + HexFormat.of().toHexDigits(found.group().charAt(0)));
    }

    /** Always with milliseconds, so that lines sort as text. */
    public static String time(Instant instant) {
        return TIME.format(instant);
    }
}

package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.core.json.Json;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.Locale;
import tools.jackson.databind.JsonNode;

/** JSON for a log. */
public final class JsonLine {
    private static final DateTimeFormatter UP_TO_SECONDS =
            DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.", Locale.ROOT).withZone(ZoneOffset.UTC);

    private static final char LINE_SEPARATOR = 0x2028;
    private static final char PARAGRAPH_SEPARATOR = 0x2029;

    private record Second(long sinceEpoch, String text) {}

    /** Lines come by the thousand in a second, and formatting a date costs as much as the rest of one. */
    private static volatile Second lastSecond = new Second(Long.MIN_VALUE, "");

    private JsonLine() {}

    /** One line to any reader, whatever the strings hold. Without its line break. */
    public static String of(JsonNode value) {
        String json = Json.text(value);
        StringBuilder escaped = null;
        int copied = 0;
        for (int i = 0; i < json.length(); i++) {
            if (isUnsafe(json.charAt(i))) {
                escaped = escaped == null ? new StringBuilder() : escaped;
                escaped.append(json, copied, i)
                        .append("\\u")
                        .append(HexFormat.of().toHexDigits(json.charAt(i)));
                copied = i + 1;
            }
        }
        return escaped == null
                ? json
                : escaped.append(json, copied, json.length()).toString();
    }

    /** JSON lets some of these stand as they are, but some readers end a line at them and some terminals obey them. */
    private static boolean isUnsafe(char c) {
        return Character.isISOControl(c) || c == LINE_SEPARATOR || c == PARAGRAPH_SEPARATOR;
    }

    /** Always with milliseconds, so that lines sort as text. */
    public static String time(Instant instant) {
        Second second = lastSecond;
        if (second.sinceEpoch() != instant.getEpochSecond()) {
            second = new Second(instant.getEpochSecond(), UP_TO_SECONDS.format(instant));
            lastSecond = second;
        }
        int millis = instant.getNano() / 1_000_000;
        return second.text() + (millis < 10 ? "00" : millis < 100 ? "0" : "") + millis + "Z";
    }
}

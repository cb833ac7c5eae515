package dev.toolbridge.internal.adapters.openapi;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.text.Glob;
import dev.toolbridge.internal.core.text.PercentEncoding;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/** The bytes of a file argument, given as base64 or as a data URL, which may also say its type and name. */
final class FileContent {
    static final String BYTES = "application/octet-stream";

    private static final Pattern DATA_URL =
            Pattern.compile("data:([\\w.+-]+/[\\w.+-]+)?(;.{0,1024}?)?;base64,", Pattern.DOTALL);
    private static final Pattern NAME =
            Pattern.compile(";\\s*(?:file)?name=(?:\"([^\"]*)\"|([^;]*))", Pattern.CASE_INSENSITIVE);
    /** For the common types whose subtype is not their extension. */
    private static final Map<String, String> EXTENSIONS = Map.of(
            "image/jpeg",
            "jpg",
            "text/plain",
            "txt",
            "text/markdown",
            "md",
            "audio/mpeg",
            "mp3",
            "application/gzip",
            "gz",
            "application/msword",
            "doc",
            "application/vnd.ms-excel",
            "xls",
            "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
            "docx",
            "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            "xlsx",
            "application/vnd.openxmlformats-officedocument.presentationml.presentation",
            "pptx");

    private final byte[] bytes;
    private final String type;
    private final String name;

    private FileContent(byte[] bytes, String type, String name) {
        this.bytes = bytes;
        this.type = type;
        this.name = name;
    }

    /** Throws {@link CallException} for a value that is neither. */
    static FileContent read(String argument, JsonNode value) {
        String text = UrlText.of(value);
        Matcher dataUrl = DATA_URL.matcher(text);
        boolean isUrl = dataUrl.lookingAt();
        try {
            byte[] bytes = Base64.getDecoder()
                    .decode(text.substring(isUrl ? dataUrl.end() : 0)
                            .replace("\n", "")
                            .replace("\r", ""));
            return isUrl
                    ? new FileContent(
                            bytes,
                            requireNonNullElse(dataUrl.group(1), ""),
                            nameIn(requireNonNullElse(dataUrl.group(2), "")))
                    : new FileContent(bytes, "", "");
        } catch (IllegalArgumentException e) {
            throw UrlText.badArgument(argument, "is sent as bytes, so it must be base64");
        }
    }

    /** Without its folders, since a careless service would write there. */
    private static String nameIn(String parameters) {
        Matcher found = NAME.matcher(parameters);
        if (!found.find()) {
            return "";
        }
        String path = PercentEncoding.decode(UrlText.literal(requireNonNullElse(found.group(1), found.group(2))));
        String name = path.substring(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1)
                .replaceAll("\\p{Cntrl}", "")
                .strip();
        return name.matches("\\.*") ? "" : name;
    }

    byte[] bytes() {
        return bytes;
    }

    /** Its own type if {@code declared}, a list of types and ranges, allows that; else the first that is declared. */
    String typeAmong(String declared) {
        List<String> allowed =
                Arrays.stream(declared.split(",", -1)).map(String::strip).toList();
        boolean isAllowed = !type.isEmpty()
                && allowed.stream()
                        .anyMatch(range -> range.isEmpty() || range.equals(BYTES) || new Glob(range).matches(type));
        return isAllowed ? type : Body.sendable(allowed.get(0), BYTES);
    }

    /** Its own name, or else that of its field with the extension of its type. */
    String nameOr(String field, String sentType) {
        if (!name.isEmpty()) {
            return name;
        }
        String bare = sentType.replaceFirst(";.*", "").strip().toLowerCase(Locale.ROOT);
        String extension =
                EXTENSIONS.getOrDefault(bare, bare.replaceFirst(".*/(x-)?", "").replaceFirst("\\+.*", ""));
        return extension.matches("[a-z0-9]{1,5}") ? field + "." + extension : field;
    }
}

package dev.toolbridge.internal.core.conversation;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.text.Excerpt;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Base64;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Images, sounds and files, between URLs, parts and the notices that stand in for them. */
public final class Attachments {
    public static final String PDF = "application/pdf";
    public static final String ANY_IMAGE = "image/*";
    public static final String ANY_FILE = "application/*";

    private static final Set<String> WEB_IMAGES = Set.of("image/png", "image/jpeg", "image/gif", "image/webp");
    private static final Pattern TEXT_TYPE =
            Pattern.compile("text/.*|application/(.*\\+)?(json|xml|yaml|x-yaml|toml|javascript)");
    private static final Map<String, Pattern> SIGNATURES = Map.of(
            "image/png",
            Pattern.compile("\\x89PNG\r\n"),
            "image/jpeg",
            Pattern.compile("\\xFF\\xD8\\xFF"),
            "image/gif",
            Pattern.compile("GIF8[79]a"),
            "image/webp",
            Pattern.compile("(?s)RIFF....WEBP"),
            "audio/wav",
            Pattern.compile("(?s)RIFF....WAVE"),
            "audio/mpeg",
            Pattern.compile("ID3[\\x02-\\x04]"),
            PDF,
            Pattern.compile("%PDF-"));
    private static final String BASE64_MARK = ";base64,";

    private Attachments() {}

    public static Part.Media inline(String mimeType, String base64, @Nullable String filename, Extras extras) {
        int parameters = mimeType.indexOf(';');
        String type = (parameters < 0 ? mimeType : mimeType.substring(0, parameters))
                .strip()
                .toLowerCase(Locale.ROOT);
        return new Part.Media(
                trueType(type.equals("image/jpg") ? "image/jpeg" : type, base64), base64, true, filename, null, extras);
    }

    /** Reads a data URL or a link. */
    public static Part.Media fromUrl(String url, String assumedType, @Nullable String filename, Extras extras) {
        int mark = url.startsWith("data:") ? url.indexOf(BASE64_MARK) : -1;
        return mark < 0
                ? new Part.Media(assumedType, url, false, filename, null, extras)
                : inline(
                        url.substring("data:".length(), mark),
                        url.substring(mark + BASE64_MARK.length()),
                        filename,
                        extras);
    }

    /** Reads a file's contents, given as a data URL or as bare base64. */
    public static Part.Media fromFileData(String data, @Nullable String filename, Extras extras) {
        return data.startsWith("data:") ? fromUrl(data, PDF, filename, extras) : inline(PDF, data, filename, extras);
    }

    public static String url(Part.Media media) {
        return media.inline() ? "data:" + media.mimeType() + BASE64_MARK + media.data() : media.data();
    }

    /** Whether it is an image of a type that every provider takes. */
    public static boolean isWebImage(Part.Media media) {
        return WEB_IMAGES.contains(media.mimeType()) || media.mimeType().equals(ANY_IMAGE);
    }

    public static boolean isWebImageOrPdf(Part.Media media) {
        return isWebImage(media) || media.mimeType().equals(PDF);
    }

    /** What a text file says; null for any other, and for one that is not inline or not UTF-8. */
    public static @Nullable String text(Part.Media media) {
        if (!media.inline() || !TEXT_TYPE.matcher(media.mimeType()).matches()) {
            return null;
        }
        try {
            return UTF_8.newDecoder()
                    .decode(ByteBuffer.wrap(Base64.getMimeDecoder().decode(media.data())))
                    .toString();
        } catch (IllegalArgumentException | CharacterCodingException notText) {
            return null;
        }
    }

    /** The type that the first bytes show, or else {@code declared}. Providers refuse a type that is wrong. */
    private static String trueType(String declared, String base64) {
        String head;
        try {
            head = new String(
                    Base64.getDecoder().decode(base64.substring(0, Math.min(16, base64.length() / 4 * 4))), ISO_8859_1);
        } catch (IllegalArgumentException notBase64) {
            return declared;
        }
        return SIGNATURES.entrySet().stream()
                .filter(type -> type.getValue().matcher(head).lookingAt())
                .map(Map.Entry::getKey)
                // A container of another kind, such as an archive or a video, may well start with what it holds.
                .filter(type -> declared.isEmpty()
                        || declared.startsWith(type.startsWith("audio/") ? "audio/" : "image/")
                        || declared.matches("application/(octet-stream|pdf|\\*)"))
                .findFirst()
                .orElse(declared);
    }

    /** Its type and size or address, never its data. */
    public static String describe(Part.Media media) {
        String data = media.data();
        int padding = data.endsWith("==") ? 2 : data.endsWith("=") ? 1 : 0;
        return (media.filename() == null ? "" : Excerpt.of(media.filename()) + ", ")
                + Excerpt.of(media.mimeType(), 100) + ", "
                + (media.inline() ? (data.length() * 3L / 4 - padding) + " bytes" : Excerpt.of(data, 500));
    }
}

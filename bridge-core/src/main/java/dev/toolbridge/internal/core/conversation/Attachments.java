package dev.toolbridge.internal.core.conversation;

import dev.toolbridge.internal.core.text.Excerpt;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Images, sounds and files, between URLs, parts and the notices that stand in for them. */
public final class Attachments {
    public static final String PDF = "application/pdf";
    public static final String ANY_IMAGE = "image/*";
    public static final String ANY_FILE = "application/*";

    private static final Set<String> WEB_IMAGES = Set.of("image/png", "image/jpeg", "image/gif", "image/webp");
    private static final String BASE64_MARK = ";base64,";

    private Attachments() {}

    public static Part.Media inline(String mimeType, String base64, @Nullable String filename, Extras extras) {
        int parameters = mimeType.indexOf(';');
        String type = (parameters < 0 ? mimeType : mimeType.substring(0, parameters))
                .strip()
                .toLowerCase(Locale.ROOT);
        return new Part.Media(type.equals("image/jpg") ? "image/jpeg" : type, base64, true, filename, null, extras);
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

    /** Its type and size or address, never its data. */
    public static String describe(Part.Media media) {
        String data = media.data();
        int padding = data.endsWith("==") ? 2 : data.endsWith("=") ? 1 : 0;
        return (media.filename() == null ? "" : Excerpt.of(media.filename()) + ", ")
                + Excerpt.of(media.mimeType(), 100) + ", "
                + (media.inline() ? (data.length() * 3L / 4 - padding) + " bytes" : Excerpt.of(data, 500));
    }
}

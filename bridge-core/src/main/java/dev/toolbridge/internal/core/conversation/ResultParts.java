package dev.toolbridge.internal.core.conversation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.text.Excerpt;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A tool's result as the text and media that a model is shown, and back. */
public final class ResultParts {
    /**
     * Marks a link that was an image or a file given by URL. Other links stay text: a provider fails the whole request
     * over an address that it cannot fetch.
     */
    private static final String ATTACHMENT_META = "dev.toolbridge/attachment";

    private static final Pattern LIKELY_BASE64 =
            Pattern.compile("(data:[^,]{0,200},)?[A-Za-z0-9+/_\\r\\n-]{80,}+={0,2}\\s*");

    private ResultParts() {}

    /** Every block in order as text or media, then the structured content unless the text repeats it. */
    public static List<Part> of(ToolResult result) {
        List<Part> parts = new ArrayList<>(result.content().size() + 1);
        for (Content block : result.content()) {
            Part part = part(block);
            if (!(part instanceof Part.Text text && text.text().isEmpty())) {
                parts.add(part);
            }
        }
        JsonNode structured = result.structured();
        if (structured != null && !StructuredContent.isRepeated(structured, result.content())) {
            parts.add(Part.text(Json.text(StructuredContent.withoutMedia(structured, parts))));
        } else if (result.content().isEmpty() && !result.error()) {
            parts.add(Part.text("(no output)"));
        }
        return parts;
    }

    /** The text of {@code parts}, a line each, with a marker where media stands that travels apart from it. */
    public static String joined(List<Part> parts) {
        if (parts.size() == 1 && parts.get(0) instanceof Part.Text only) {
            return only.text();
        }
        StringJoiner joined = new StringJoiner("\n");
        for (Part part : parts) {
            if (part instanceof Part.Text text) {
                joined.add(text.text());
            } else if (part instanceof Part.Media media) {
                joined.add("[Attached: " + Attachments.describe(media) + "]");
            }
        }
        return joined.toString();
    }

    public static ToolResult toResult(List<Part> parts, boolean error) {
        return new ToolResult(parts.stream().map(ResultParts::block).toList(), null, error, Json.object());
    }

    private static Content block(Part part) {
        if (part instanceof Part.Text text) {
            return Content.text(text.text());
        }
        if (!(part instanceof Part.Media media)) {
            return new Content.Unknown(part.extras().unknown());
        }
        String name = requireNonNullElse(media.filename(), defaultName(media.mimeType()));
        if (!media.inline()) {
            ObjectNode extras = Json.object();
            extras.putObject("_meta").put(ATTACHMENT_META, media.mimeType());
            return new Content.Link(media.data(), name, extras);
        }
        if (media.isImage()) {
            return new Content.Image(media.mimeType(), media.data(), Json.object());
        }
        if (media.mimeType().startsWith("audio/")) {
            return new Content.Audio(media.mimeType(), media.data(), Json.object());
        }
        String uri = "attachment:///" + URLEncoder.encode(name, UTF_8).replace("+", "%20");
        return new Content.Embedded(uri, media.mimeType(), media.data(), true, Json.object(), Json.object());
    }

    private static String defaultName(String mimeType) {
        return mimeType.startsWith("image/") ? "image" : "file";
    }

    /** The type of the media that {@code link} stands for; null for a link that is only to be read. */
    public static @Nullable String attachmentType(Content.Link link) {
        return Json.string(link.extras().path("_meta"), ATTACHMENT_META);
    }

    private static Part part(Content block) {
        if (block instanceof Content.Text text) {
            return Part.text(text.text());
        } else if (block instanceof Content.Image image) {
            return media(image.mimeType(), image.base64());
        } else if (block instanceof Content.Audio audio) {
            return media(audio.mimeType(), audio.base64());
        } else if (block instanceof Content.Link link) {
            String type = attachmentType(link);
            if (type != null) {
                return Attachments.fromUrl(
                        link.uri(), type, link.name().equals(defaultName(type)) ? null : link.name(), Extras.NONE);
            }
            String description = Json.string(link.extras(), "description");
            return Part.text("[Resource link: " + address(link.name()) + " <" + address(link.uri()) + ">"
                    + (description == null ? "" : " " + description) + "]");
        } else if (block instanceof Content.Embedded embedded) {
            return resource(embedded);
        }
        // Nothing says which strings of an unknown block are base64, so we go by their looks.
        return Part.text(Json.text(StructuredContent.mapStrings(
                block.extras(),
                text -> LIKELY_BASE64.matcher(text).matches()
                        ? "[" + text.length() + " characters of base64]"
                        : text)));
    }

    /** Some servers put a whole data URL where only its base64 belongs, or break it into lines, which providers refuse. */
    private static Part.Media media(String mimeType, String written) {
        String data = unbroken(written);
        return data.startsWith("data:")
                ? Attachments.fromUrl(data, mimeType, null, Extras.NONE)
                : Attachments.inline(mimeType, data, null, Extras.NONE);
    }

    static String unbroken(String base64) {
        return base64.replace("\n", "").replace("\r", "");
    }

    private static String address(String uri) {
        return uri.startsWith("data:") ? Excerpt.of(uri, 40) : uri;
    }

    private static Part resource(Content.Embedded resource) {
        String uri = address(resource.uri());
        String type = requireNonNullElse(resource.mimeType(), "application/octet-stream");
        String name = uri.substring(uri.lastIndexOf('/') + 1);
        Part.Media file = resource.binary()
                ? Attachments.inline(type, unbroken(resource.data()), name.isEmpty() ? null : name, Extras.NONE)
                : null;
        String text = file == null ? resource.data() : Attachments.text(file);
        return file != null && text == null ? file : Part.text("[Resource <" + uri + ">]\n" + text);
    }
}

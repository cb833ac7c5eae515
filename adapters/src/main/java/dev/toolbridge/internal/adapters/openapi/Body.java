package dev.toolbridge.internal.adapters.openapi;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.text.Secrets;
import java.io.ByteArrayOutputStream;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

/**
 * How an operation's body is written.
 *
 * @param encodings what the description says of a form's fields
 * @param files the fields of a form that hold raw bytes
 */
record Body(String mediaType, Kind kind, JsonNode encodings, Set<String> files) {

    private static final Pattern MEDIA_TYPE = Pattern.compile("[\\w.+-]+/[\\w.+-]+(?: ?;[ -~]*)?");

    private static final int MAX_SEARCH_DEPTH = 4;

    /** In the order of preference, for an operation that takes several. */
    enum Kind {
        JSON,
        FORM,
        MULTIPART,
        TEXT,
        BINARY;

        static Kind of(String mediaType) {
            String type = mediaType.replaceFirst(";.*", "").strip().toLowerCase(Locale.ROOT);
            if (type.endsWith("/json") || type.endsWith("+json") || type.equals("*/*")) {
                return JSON;
            }
            if (type.equals("application/x-www-form-urlencoded")) {
                return FORM;
            }
            if (type.startsWith("multipart/")) {
                return MULTIPART;
            }
            boolean text = type.startsWith("text/")
                    || Stream.of("/xml", "+xml", "yaml", "ndjson", "jsonl", "graphql", "sql", "jwt")
                            .anyMatch(type::endsWith);
            return text ? TEXT : BINARY;
        }
    }

    /** A body, ready to send. */
    static final class Encoded {
        final String mediaType;
        final byte[] bytes;

        Encoded(String mediaType, byte[] bytes) {
            this.mediaType = mediaType;
            this.bytes = bytes;
        }
    }

    static boolean isText(String mediaType) {
        return Kind.of(mediaType) != Kind.BINARY;
    }

    static Body read(String mediaType, JsonNode media, References references) {
        JsonNode schema = references.resolveSchema(media.path("schema"));
        Kind kind = Kind.of(mediaType);
        if (kind == Kind.JSON && mediaType.startsWith("*") && SchemaTranslator.isBinary(schema)) {
            kind = Kind.BINARY;
        }
        Set<String> files = new HashSet<>();
        if (kind == Kind.MULTIPART) {
            alternatives(schema, references, 0)
                    .forEach(part -> part.path("properties").forEachEntry((name, field) -> {
                        if (alternatives(field, references, 0).anyMatch(SchemaTranslator::isBinary)) {
                            files.add(name);
                        }
                    }));
        }

        String fallback = switch (kind) {
            case JSON -> "application/json";
            case MULTIPART -> "multipart/form-data";
            case TEXT -> "text/plain";
            default -> FileContent.BYTES;
        };
        return new Body(sendable(mediaType, fallback), kind, media.path("encoding"), files);
    }

    /** {@code written}, and what it is made of: its branches and its items. */
    private static Stream<JsonNode> alternatives(JsonNode written, References references, int depth) {
        JsonNode schema = references.resolveSchema(written);
        Stream<JsonNode> parts = Stream.of("allOf", "anyOf", "oneOf", "items")
                .filter(keyword -> schema.has(keyword) && depth < MAX_SEARCH_DEPTH)
                .flatMap(keyword -> Keywords.subschemas(keyword, schema.get(keyword)).stream());
        return Stream.concat(Stream.of(schema), parts.flatMap(part -> alternatives(part, references, depth + 1)));
    }

    /** A description may give a range or a list of types, and a request has one. */
    static String sendable(String mediaType, String fallback) {
        return MEDIA_TYPE.matcher(mediaType).matches() ? mediaType : fallback;
    }

    boolean hasFields() {
        return kind != Kind.TEXT && kind != Kind.BINARY;
    }

    /** Throws {@link CallException} for a value that this kind of body cannot hold. */
    Encoded encode(String argument, JsonNode value) {
        if ((kind == Kind.FORM || kind == Kind.MULTIPART) && !value.isObject()) {
            throw UrlText.badArgument(argument, "is sent as a form, so it must be an object");
        }
        return switch (kind) {
            case JSON -> new Encoded(mediaType, Json.bytes(value));
            case FORM -> new Encoded(mediaType, form(value).getBytes(UTF_8));
            case MULTIPART -> multipart(value);
            case TEXT -> {
                boolean saysCharset = mediaType.contains(";") || !mediaType.startsWith("text/");
                yield new Encoded(
                        mediaType + (saysCharset ? "" : "; charset=utf-8"),
                        UrlText.of(value).getBytes(UTF_8));
            }
            case BINARY -> {
                FileContent file = FileContent.read(argument, value);
                yield new Encoded(file.typeAmong(mediaType), file.bytes());
            }
        };
    }

    private String form(JsonNode fields) {
        StringJoiner form = new StringJoiner("&");
        fields.forEachEntry((name, value) -> {
            JsonNode encoding = encodings.path(name);
            boolean styled = Stream.of("style", "explode", "allowReserved").anyMatch(encoding::has);
            boolean json =
                    value.isObject() || Kind.of(encoding.path("contentType").stringValue("")) == Kind.JSON;
            if (!value.isNull()) {
                (json && !styled ? Style.JSON : Style.read(encoding, "form"))
                        .inPairs(name, value)
                        .forEach(form::add);
            }
        });
        return form.toString();
    }

    /** No value can hold the boundary, since it is drawn after they were given. */
    private Encoded multipart(JsonNode fields) {
        String boundary = Secrets.randomId();
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        fields.forEachEntry((name, value) -> {
            JsonNode encoding = encodings.path(name);
            String declared = encoding.path("contentType").stringValue("");
            for (JsonNode each : parts(name, value, encoding)) {
                if (each.isNull()) {
                    continue;
                }
                String disposition = "form-data; name=" + quoted(name);
                Encoded part;
                if (files.contains(name)) {
                    FileContent file = FileContent.read(name, each);
                    part = new Encoded(file.typeAmong(declared), file.bytes());
                    disposition += "; filename=" + quoted(file.nameOr(name, part.mediaType));
                } else {
                    part = new Encoded(
                            sendable(declared.replaceFirst(",.*", ""), each.isContainer() ? "application/json" : ""),
                            UrlText.of(each).getBytes(UTF_8));
                }
                String head = "--" + boundary + "\r\nContent-Disposition: " + disposition
                        + (part.mediaType.isEmpty() ? "" : "\r\nContent-Type: " + part.mediaType) + "\r\n\r\n";
                out.writeBytes(head.getBytes(UTF_8));
                out.writeBytes(part.bytes);
                out.writeBytes("\r\n".getBytes(UTF_8));
            }
        });
        out.writeBytes(("--" + boundary + "--\r\n").getBytes(UTF_8));
        return new Encoded(mediaType.replaceFirst(";.*", "") + "; boundary=" + boundary, out.toByteArray());
    }

    /** A list is a part for each element, unless it is to be JSON or joined. */
    private Iterable<JsonNode> parts(String name, JsonNode value, JsonNode encoding) {
        if (!value.isArray() || files.contains(name)) {
            return value.isArray() ? value : List.of(value);
        }
        if (Kind.of(encoding.path("contentType").stringValue("").replaceFirst(",.*", "")) == Kind.JSON) {
            return List.of(value);
        }
        Style style = Style.read(encoding, "form");
        return style.explode() || style.name().equals("deepObject")
                ? value
                : List.of(StringNode.valueOf(style.asText(value)));
    }

    private static String quoted(String name) {
        return '"'
                + name.replace("\\", "%5C")
                        .replace("\"", "%22")
                        .replace("\r", "%0D")
                        .replace("\n", "%0A")
                + '"';
    }
}

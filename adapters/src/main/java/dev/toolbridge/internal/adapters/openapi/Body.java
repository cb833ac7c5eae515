package dev.toolbridge.internal.adapters.openapi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.text.Secrets;
import java.io.ByteArrayOutputStream;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * How an operation's body is written.
 *
 * @param encodings what the description says of a form's fields
 * @param files the fields of a form that hold raw bytes
 */
record Body(String mediaType, Kind kind, JsonNode encodings, Set<String> files) {
    private static final String BYTES = "application/octet-stream";
    private static final Pattern MEDIA_TYPE = Pattern.compile("[\\w.+-]+/[\\w.+-]+(?: ?;[ -~]*)?");
    private static final Pattern DATA_URL = Pattern.compile("data:([\\w.+-]+/[\\w.+-]+)?(?:;[\\w.=-]+){0,4};base64,");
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
        media.path("encoding").forEach(encoding -> Style.read(encoding, "form"));
        String fallback = switch (kind) {
            case JSON -> "application/json";
            case MULTIPART -> "multipart/form-data";
            case TEXT -> "text/plain";
            default -> BYTES;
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
    private static String sendable(String mediaType, String fallback) {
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
            case BINARY -> decoded(argument, value, mediaType);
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
            String quoted = '"'
                    + name.replace("\\", "%5C")
                            .replace("\"", "%22")
                            .replace("\r", "%0D")
                            .replace("\n", "%0A")
                    + '"';
            String declared =
                    encodings.path(name).path("contentType").stringValue("").replaceFirst(",.*", "");
            boolean repeats = value.isArray() && (files.contains(name) || Kind.of(declared) != Kind.JSON);
            for (JsonNode each : repeats ? value : List.of(value)) {
                if (!each.isNull()) {
                    Encoded part = part(name, each, declared);
                    String head = "--" + boundary + "\r\nContent-Disposition: form-data; name=" + quoted
                            + (files.contains(name) ? "; filename=" + quoted : "")
                            + (part.mediaType.isEmpty() ? "" : "\r\nContent-Type: " + part.mediaType) + "\r\n\r\n";
                    out.writeBytes(head.getBytes(UTF_8));
                    out.writeBytes(part.bytes);
                    out.writeBytes("\r\n".getBytes(UTF_8));
                }
            }
        });
        out.writeBytes(("--" + boundary + "--\r\n").getBytes(UTF_8));
        return new Encoded(mediaType.replaceFirst(";.*", "") + "; boundary=" + boundary, out.toByteArray());
    }

    private Encoded part(String name, JsonNode value, String declaredType) {
        return files.contains(name)
                ? decoded(name, value, sendable(declaredType, BYTES))
                : new Encoded(
                        sendable(declaredType, value.isContainer() ? "application/json" : ""),
                        UrlText.of(value).getBytes(UTF_8));
    }

    /** Takes base64, or a data URL, whose type counts where the description names none. */
    private static Encoded decoded(String argument, JsonNode value, String mediaType) {
        String text = UrlText.of(value);
        Matcher dataUrl = DATA_URL.matcher(text);
        boolean isUrl = dataUrl.lookingAt();
        try {
            byte[] bytes = Base64.getDecoder()
                    .decode(text.substring(isUrl ? dataUrl.end() : 0)
                            .replace("\n", "")
                            .replace("\r", ""));
            return new Encoded(
                    isUrl && mediaType.equals(BYTES) ? requireNonNullElse(dataUrl.group(1), BYTES) : mediaType, bytes);
        } catch (IllegalArgumentException e) {
            throw UrlText.badArgument(argument, "is sent as bytes, so it must be base64");
        }
    }
}

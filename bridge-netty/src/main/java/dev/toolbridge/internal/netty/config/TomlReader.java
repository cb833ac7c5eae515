package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.Excerpt;
import tools.jackson.core.JacksonException;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.databind.JsonNode;
import tools.jackson.dataformat.toml.TomlMapper;

/** TOML as a JSON tree. */
final class TomlReader {
    private TomlReader() {}

    /** Throws {@link MalformedJsonException}. Its message quotes none of the text, which may hold secrets. */
    static JsonNode read(String text) {
        try {
            return TomlMapper.shared().readTree(text.replaceAll("\r\n?", "\n"));
        } catch (JacksonException e) {
            TokenStreamLocation where = e.getLocation();
            throw new MalformedJsonException("not valid TOML: " + Excerpt.of(e.getOriginalMessage())
                    + (where == null ? "" : " at line " + where.getLineNr() + ", column " + where.getColumnNr()));
        }
    }
}

package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.SavedText;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ObjIntConsumer;
import tools.jackson.databind.JsonNode;

/** Reads JSON, YAML or TOML that a person saved: in any Unicode encoding, with comments and trailing commas. */
public final class Documents {
    private Documents() {}

    /** Throws {@link ConfigException}, naming the file. */
    public static JsonNode read(Path file) {
        return parse(file.toString(), bytes(file));
    }

    /** Throws {@link ConfigException}, naming the file. */
    public static byte[] bytes(Path file) {
        try {
            return Files.readAllBytes(file);
        } catch (NoSuchFileException e) {
            throw new ConfigException(file + ": there is no such file");
        } catch (AccessDeniedException e) {
            throw new ConfigException(file + ": permission denied");
        } catch (IOException e) {
            throw new ConfigException(file + ": cannot be read: " + e.getMessage());
        }
    }

    /** {@code name} decides the format where it ends in {@code .json}, {@code .yaml} or {@code .toml}; otherwise the content does. */
    public static JsonNode parse(String name, byte[] bytes) {
        return parse(name, decode(name, bytes));
    }

    static JsonNode parse(String name, String text) {
        String lowerCase = name.toLowerCase(Locale.ROOT);
        if (lowerCase.endsWith(".toml")) {
            return parse(name, text, TomlReader::read);
        }
        return parse(name, text, isYaml(lowerCase, text) ? YamlReader::read : JsonReader.lenient()::read);
    }

    /** A sentence for each key that hides an earlier one of its name, as when a section was pasted in. TOML refuses those. */
    public static List<String> repeatedKeys(Path file) {
        String name = file.toString().toLowerCase(Locale.ROOT);
        Set<String> found = new LinkedHashSet<>();
        ObjIntConsumer<String> note = (key, line) ->
                found.add("\"" + Excerpt.of(key) + "\" is repeated at line " + line + ", and only the last one counts");
        if (!name.endsWith(".toml")) {
            parse(
                    file.toString(),
                    text(file),
                    text -> isYaml(name, text)
                            ? YamlReader.read(text, note)
                            : JsonReader.lenient().read(text, note));
        }
        return List.copyOf(found);
    }

    public static JsonNode parseJson(String name, byte[] bytes) {
        return parse(name, decode(name, bytes), JsonReader.lenient()::read);
    }

    static String text(Path file) {
        return decode(file.toString(), bytes(file));
    }

    private static String decode(String name, byte[] bytes) {
        try {
            return SavedText.decode(bytes);
        } catch (IllegalArgumentException e) {
            throw new ConfigException(name + ": " + e.getMessage());
        }
    }

    private static JsonNode parse(String name, String text, Function<String, JsonNode> reader) {
        try {
            return reader.apply(text);
        } catch (MalformedJsonException | IllegalArgumentException e) {
            String error = String.valueOf(e.getMessage());
            throw new ConfigException(name + ": " + error + InvisibleCharacters.afterSyntaxError(error, text));
        }
    }

    private static boolean isYaml(String name, String text) {
        if (name.endsWith(".yaml") || name.endsWith(".yml")) {
            return true;
        }
        String start = text.stripLeading();
        return !name.endsWith(".json") && !start.isEmpty() && "{[/".indexOf(start.charAt(0)) < 0;
    }
}

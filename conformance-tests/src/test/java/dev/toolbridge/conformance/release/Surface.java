package dev.toolbridge.conformance.release;

import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.Web;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Lists, a line for each, what programs that use a build can depend on. */
final class Surface {
    private static final Pattern COMMAND = Pattern.compile(
            "function _picocli_(\\w+)\\(\\) \\{.*?flag_opts=\"(.*?)\".*?arg_opts=\"(.*?)\"", Pattern.DOTALL);

    private Surface() {}

    /** The class, its supertypes, and its public and protected members, nested classes included. */
    static Stream<String> api(Class<?> type) {
        Stream<String> supertypes = Stream.concat(
                        Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
                .map(parent -> type.getName() + " is a " + parent.getTypeName());
        Stream<String> members = Stream.of(type.getDeclaredConstructors(), type.getDeclaredMethods())
                .flatMap(Stream::of)
                .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic())
                .map(Executable::toGenericString);
        Stream<String> fields = Stream.of(type.getDeclaredFields())
                .filter(field -> isVisible(field.getModifiers()))
                .map(Field::toGenericString);
        Stream<String> nested = Stream.of(type.getDeclaredClasses())
                .filter(inner -> isVisible(inner.getModifiers()))
                .flatMap(Surface::api);
        return Stream.of(Stream.of(type.toGenericString()), supertypes, members, fields, nested)
                .flatMap(lines -> lines)
                .sorted();
    }

    private static boolean isVisible(int modifiers) {
        return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
    }

    /** Each option of each command, and whether it takes a value. */
    static List<String> flags(String completionScript) {
        List<String> lines = new ArrayList<>();
        COMMAND.matcher(completionScript).results().forEach(command -> {
            String name = command.group(1).replace('_', ' ');
            words(command.group(2)).forEach(flag -> lines.add(name + " " + flag));
            words(command.group(3)).forEach(option -> lines.add(name + " " + option + " VALUE"));
        });
        return lines;
    }

    private static Stream<String> words(String quoted) {
        return Stream.of(quoted.replace("'", "").split(" ")).filter(word -> !word.isEmpty());
    }

    /** The path of each key in a config's schema, with {@code *} for the user's own names and for elements. */
    static Stream<String> configKeys(JsonNode schema, String path) {
        Stream<String> named = schema.path("properties")
                .propertyStream()
                .flatMap(key -> Stream.concat(
                        Stream.of(path + "/" + key.getKey()), configKeys(key.getValue(), path + "/" + key.getKey())));
        return Stream.concat(
                named,
                Stream.of("items", "additionalProperties")
                        .map(schema::path)
                        .filter(JsonNode::isObject)
                        .flatMap(each -> configKeys(each, path + "/*")));
    }

    /** The status of a request such as {@code POST /mcp}, with a key and an empty object for a body. */
    static int status(URI bridge, String route) {
        String[] parts = route.split(" ", -1);
        try (Events answer = new Events(
                Web.request(
                        parts[0], bridge.resolve(parts[1]), parts[0].equals("POST") ? "{}" : null, "x-api-key", "main"),
                (type, data) -> {})) {
            return answer.status();
        }
    }
}

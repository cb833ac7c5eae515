package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.question.Form;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** One field of a form, as a line to type. */
record FormField(Form form, String name) {
    private JsonNode schema() {
        return form.schema().path("properties").path(name);
    }

    private boolean isRequired() {
        return form.schema().path("required").valueStream().anyMatch(each -> name.equals(each.asString("")));
    }

    private String type() {
        return schema().path("type").asString("string");
    }

    String prompt() {
        JsonNode choosable = schema().has("items") ? schema().get("items") : schema();
        String choices = Stream.concat(choosable.path("enum").valueStream(), choosable.findValues("const").stream())
                .map(choice -> choice.asString(""))
                .collect(Collectors.joining(", "));
        String hints = Stream.of(
                        schema().path("description").asString(""),
                        switch (type()) {
                            case "boolean" -> "y or n";
                            case "array" -> "any of " + choices + ", with commas between";
                            default -> choices.isEmpty() ? "" : "one of " + choices;
                        },
                        schema().has("default")
                                ? "default " + Json.text(schema().get("default"))
                                : isRequired() ? "" : "optional")
                .filter(hint -> !hint.isEmpty())
                .collect(Collectors.joining("; "));
        return schema().path("title").asString(name) + (hints.isEmpty() ? "" : " (" + hints + ")") + ": ";
    }

    /** An object with this field alone, or an empty one if it is left out. */
    ObjectNode read(String typed) {
        if (typed.isEmpty()) {
            return schema().has("default") ? Json.object().set(name, schema().get("default")) : Json.object();
        }
        return Json.object().set(name, valueOf(typed));
    }

    /** What is not of the field's type stays text, and the check says what is wrong with it. */
    private JsonNode valueOf(String typed) {
        if (type().equals("array")) {
            ArrayNode chosen = Json.array();
            Arrays.stream(typed.split(",", -1)).map(String::strip).forEach(chosen::add);
            return chosen;
        }
        if (type().equals("boolean") && typed.matches("(?i)y(es)?|true|no?|false")) {
            return BooleanNode.valueOf(typed.matches("(?i)[yt].*"));
        }
        return type().matches("number|integer") && Json.matches(typed, JsonNode::isNumber)
                ? Json.parse(typed)
                : StringNode.valueOf(typed);
    }

    List<String> violations(ObjectNode member) {
        ObjectNode alone = Json.without(form.schema(), "required");
        if (isRequired()) {
            alone.putArray("required").add(name);
        }
        return new Form(alone).violations(member);
    }
}

package dev.toolbridge.internal.core.schema;

import com.networknt.schema.Error;
import com.networknt.schema.path.NodePath;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

/** Turns the validator's errors into a few short sentences from which a model can correct itself. */
final class Violations {
    private static final int MAX_SENTENCES = 8;
    private static final int MAX_SENTENCE_LENGTH = 600;
    private static final int MAX_ALTERNATIVES = 4;
    private static final int MAX_SHOWN = 64;
    private static final Pattern PLAIN_NAME = Pattern.compile("[^\\s.\\[\\]\"\\p{Cc}]+");

    private final Map<String, String> aliases;

    /** {@code aliases} has the names to use for those top-level properties that the reader knows by another. */
    Violations(Map<String, String> aliases) {
        this.aliases = aliases;
    }

    List<String> of(List<Error> errors) {
        List<String> sentences =
                sentences(errors).distinct().limit(MAX_SENTENCES + 1).collect(Collectors.toCollection(ArrayList::new));
        if (sentences.size() > MAX_SENTENCES) {
            sentences.set(MAX_SENTENCES, "and more");
        }
        return List.copyOf(sentences);
    }

    /** How a sentence names the value at {@code location}, such as {@code items[2].name}. */
    String subject(NodePath location) {
        StringBuilder path = new StringBuilder();
        for (int i = 0; i < location.getNameCount(); i++) {
            if (location.getElement(i) instanceof String name) {
                String shown = Excerpt.of(i == 0 ? aliases.getOrDefault(name, name) : name, MAX_SHOWN);
                path.append(i == 0 ? "" : ".")
                        .append(PLAIN_NAME.matcher(shown).matches() ? shown : Json.text(StringNode.valueOf(shown)));
            } else {
                path.append('[').append(location.getElement(i)).append(']');
            }
        }
        return path.isEmpty() ? "the value" : Excerpt.of(path.toString());
    }

    private Stream<String> sentences(List<Error> errors) {
        return errors.stream()
                .flatMap(error -> isUnion(error) ? union(error) : Stream.of(sentence(error)))
                .map(sentence -> Excerpt.of(sentence, MAX_SENTENCE_LENGTH));
    }

    private String sentence(Error error) {
        NodePath location = error.getInstanceLocation();
        String keyword = error.getKeyword();
        return switch (keyword) {
            case "required" -> subject(location.append(error.getProperty())) + " is required";
            case "additionalProperties", "unevaluatedProperties" ->
                subject(location.append(error.getProperty())) + " is not a known property (" + keyword + ")";
            case "propertyNames" ->
                subject(location.append(error.getProperty())) + " is not an allowed key: its object " + rule(error);
            case "items", "unevaluatedItems" ->
                subject(location) + " has more items than are allowed (" + keyword + ")";
            case "minContains", "maxContains" ->
                subject(location) + " " + KeywordPhrases.phrase(keyword, String.valueOf(error.getArguments()[0]));
            case "false" -> subject(location) + " is not allowed";
            default -> subject(location) + " " + rule(error) + found(error);
        };
    }

    private static String rule(Error error) {
        JsonNode rule = error.getSchemaNode();
        return KeywordPhrases.phrase(error.getKeyword(), rule == null ? "the schema" : KeywordPhrases.quote(rule));
    }

    private static String found(Error error) {
        JsonNode value = error.getInstanceNode();
        if (value == null) {
            return "";
        }
        if (value.isContainer()) {
            return "type".equals(error.getKeyword())
                    ? ", but is an " + JsonType.of(value).keyword()
                    : "";
        }
        if (!value.isString()) {
            return ", but is " + Excerpt.of(Json.text(value), MAX_SHOWN);
        }
        String text = value.stringValue();
        String shown = ", but is " + Json.text(StringNode.valueOf(Excerpt.of(text, MAX_SHOWN)));
        return "type".equals(error.getKeyword()) ? shown + whyNotJson(text) : shown;
    }

    /** A model that was asked for JSON in a string needs to hear what is wrong with its JSON, not with its string. */
    private static String whyNotJson(String text) {
        try {
            if (text.startsWith("{") || text.startsWith("[")) {
                Json.parse(text);
            }
            return "";
        } catch (MalformedJsonException e) {
            return ", which is not valid JSON: " + e.getMessage();
        }
    }

    private static boolean isUnion(Error error) {
        return UnionKeyword.NAMES.contains(error.getKeyword());
    }

    /** Speaks only of the branches that the value was evidently meant for. */
    private Stream<String> union(Error union) {
        String subject = subject(union.getInstanceLocation());
        Collection<List<Error>> branches = UnionKeyword.branchesOf(union);
        if (branches.isEmpty()) {
            return Stream.of(subject + " must match exactly one of " + KeywordPhrases.quote(union.getSchemaNode())
                    + " (oneOf), but matches several");
        }
        int depth = union.getInstanceLocation().getNameCount();
        List<List<Error>> ofItsType = without(branches, error -> fails(error, "type", depth));
        if (ofItsType.isEmpty()) {
            List<Error> mismatches = branches.stream()
                    .flatMap(List::stream)
                    .filter(error -> fails(error, "type", depth))
                    .toList();
            String types = mismatches.stream()
                    .map(error -> KeywordPhrases.quote(error.getSchemaNode()))
                    .distinct()
                    .collect(Collectors.joining(" or "));
            return Stream.of(subject + " " + KeywordPhrases.phrase("type", types) + found(mismatches.get(0)));
        }
        List<List<Error>> withItsTag = without(ofItsType, error -> isWrongTag(error, depth + 1));
        List<List<Error>> meant = withItsTag.isEmpty() ? ofItsType : withItsTag;
        if (meant.size() == 1) {
            return sentences(meant.get(0));
        }
        return Stream.of(meant.stream()
                .limit(MAX_ALTERNATIVES)
                .map(branch -> sentences(branch).limit(2).collect(Collectors.joining(" and ")))
                .collect(Collectors.joining(", or ", "either ", " (" + union.getKeyword() + ")")));
    }

    private static boolean isWrongTag(Error error, int depth) {
        return fails(error, "const", depth)
                || (fails(error, "enum", depth) && error.getSchemaNode().size() == 1);
    }

    private static boolean fails(Error error, String keyword, int depth) {
        return keyword.equals(error.getKeyword()) && error.getInstanceLocation().getNameCount() == depth;
    }

    private static List<List<Error>> without(Collection<List<Error>> branches, Predicate<Error> disqualifying) {
        return branches.stream()
                .filter(branch -> branch.stream().noneMatch(disqualifying))
                .toList();
    }
}

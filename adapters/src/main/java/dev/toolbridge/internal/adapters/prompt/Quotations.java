package dev.toolbridge.internal.adapters.prompt;

import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tells whether a call's text stands in a tool's result, where anyone may have written it. Not thread-safe. */
public final class Quotations implements Predicate<String> {
    /** A result that is JSON escapes what a model, quoting it, writes out. */
    private static final Pattern ESCAPE = Pattern.compile("\\\\++(?:u(\\p{XDigit}{4})|[nrt])|&(?:lt|gt|quot|amp);");

    private final List<Message> history;
    private @Nullable List<String> results;

    public Quotations(List<Message> history) {
        this.history = history;
    }

    @Override
    public boolean test(String call) {
        if (results == null) {
            results = history.stream()
                    .flatMap(message -> message.parts().stream())
                    .flatMap(part -> part instanceof Part.Result result
                            ? Stream.of(lettersOf(ResultParts.joined(ResultParts.of(result.result()))))
                            : Stream.empty())
                    .toList();
        }
        String letters = lettersOf(call);
        return results.stream().anyMatch(result -> result.contains(letters));
    }

    /** Layout, quotes and escapes change on the way; letters and digits do not. */
    private static String lettersOf(String text) {
        String plain = ESCAPE.matcher(text)
                .replaceAll(escape -> escape.group(1) == null
                        ? ""
                        : Matcher.quoteReplacement(String.valueOf((char) Integer.parseInt(escape.group(1), 16))));
        StringBuilder letters = new StringBuilder();
        plain.chars().filter(Character::isLetterOrDigit).forEach(c -> letters.append((char) c));
        return letters.toString();
    }
}

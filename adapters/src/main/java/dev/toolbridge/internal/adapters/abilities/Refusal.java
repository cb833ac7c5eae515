package dev.toolbridge.internal.adapters.abilities;

import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.ErrorCause;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.toolloop.Round;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * A provider's error beside the request that caused it. Providers word their errors freely, so each rule asks for both:
 * words that point at a thing, and that thing in the request.
 */
public final class Refusal {
    private static final Pattern UNSUPPORTED = Pattern.compile(
            "(not|n't|never) (currently |yet )?(be )?(support|allow|permit|enabled|available|accept|recogni[sz]e|compatible|take)|unsupported|unrecogni[sz]ed|unknown|unexpected|unavailable"
                    + "|deprecated|incompatible|no longer|extra[ _](input|field|forbidden)|additional propert|cannot find field|not a valid (field|param)|disallowed|forbidden"
                    + "|only (the default|support|be set|be used|available|allowed|accept|\\S+ is allowed)|cannot be (used|specified|set|combined)|no endpoints found");

    /** Words that make a refusal depend on something else in the request. */
    private static final Pattern CONDITIONAL = Pattern.compile(
            "\\b(when|while|unless|if|without|together|combin\\w+|same time|along(side| with)|(supported|used|allowed|compatible|available|permitted) with (?!this|the (selected |current |requested )?model|the '|model))\\b");

    private static final List<Function<Refusal, Stream<Correction>>> RULES =
            List.of(HistoryRefusals::read, ToolRefusals::read, OptionRefusals::read);

    final ProviderApi api;
    final BodyFitter fitter;
    final OutgoingBody body;
    final Round round;
    final Abilities abilities;
    final Map<String, String> prefixes;
    final boolean translated;
    final ErrorCause cause;
    private final String text;

    /** {@code request} has been fitted and sent. */
    public Refusal(ModelException error, ProviderApi api, Fitting request, Round round) {
        this.api = api;
        this.fitter = api.fitter();
        this.body = request.body();
        this.round = round;
        this.abilities = request.abilities();
        this.prefixes = request.prefixes();
        this.translated = request.isTranslated();
        this.text = ErrorCause.words(
                error.getMessage(),
                error.wire() == null ? Json.object() : error.wire().json());
        this.cause = ErrorCause.of(error.status(), text);
    }

    /** The first correction that the refusal suggests and that has not been made; null if there is none. */
    public @Nullable Correction diagnose() {
        if (cause == ErrorCause.OUT_OF_CREDIT || cause == ErrorCause.BAD_CALL || cause == ErrorCause.CONTENT_POLICY) {
            return null;
        }
        Abilities applied = translated ? abilities : abilities.certain();
        return RULES.stream()
                .flatMap(rule -> rule.apply(this))
                .filter(correction -> correction.abilities().entrySet().stream()
                        .anyMatch(change -> !change.getValue().equals(applied.get(change.getKey()))))
                .findFirst()
                .orElse(null);
    }

    /** Whether {@code regex} is found in the error, which is in lower case. */
    boolean says(String regex) {
        return Pattern.compile(regex, Pattern.DOTALL).matcher(text).find();
    }

    /** The first group of {@code regex} that matches. */
    Optional<String> find(String regex) {
        Matcher match = Pattern.compile(regex, Pattern.DOTALL).matcher(text);
        return match.find()
                ? IntStream.rangeClosed(1, match.groupCount())
                        .mapToObj(match::group)
                        .filter(Objects::nonNull)
                        .findFirst()
                : Optional.empty();
    }

    Optional<Integer> number(String regex) {
        return find(regex)
                .filter(digits -> digits.length() < 10)
                .map(Integer::valueOf)
                .filter(number -> number > 0);
    }

    boolean saysUnsupported() {
        return UNSUPPORTED.matcher(text).find();
    }

    boolean isConditional() {
        return CONDITIONAL.matcher(text).find();
    }

    /** Where the error first names the last key of {@code path}, in any of its spellings; -1 if it does not. */
    int mention(String path) {
        String key = OutgoingBody.snakeCase(path.substring(path.lastIndexOf('.') + 1));
        Matcher match = Pattern.compile("(?<![a-z_])"
                        + Stream.of(key.split("_", -1)).map(Pattern::quote).collect(Collectors.joining("[_-]?"))
                        + "(?![a-z_])")
                .matcher(text);
        return match.find() ? match.start() : -1;
    }

    boolean mentions(String path) {
        return mention(path) >= 0;
    }

    /** Of {@code paths}, the one that the error names first. */
    Optional<String> firstMentioned(Stream<String> paths) {
        return paths.filter(this::mentions).min(Comparator.comparingInt(this::mention));
    }

    /** The list {@code ability} with more in it. */
    Correction adding(Ability ability, String... more) {
        return Correction.of(
                ability,
                Abilities.listOf(Stream.concat(abilities.list(ability).stream(), Stream.of(more))
                        .distinct()
                        .toList()));
    }

    /** What the model's family has for these, which a client of its own API has so far been spared. */
    Stream<Correction> assumed(Ability... some) {
        Map<Ability, JsonNode> values = new EnumMap<>(Ability.class);
        Stream.of(some).filter(abilities::isStated).forEach(ability -> values.put(ability, abilities.get(ability)));
        return when(!translated && !values.isEmpty(), new Correction(values, true));
    }

    static Stream<Correction> when(boolean applies, Correction correction) {
        return applies ? Stream.of(correction) : Stream.empty();
    }

    @SafeVarargs
    @SuppressWarnings("varargs")
    static Stream<Correction> inOrder(Stream<Correction>... candidates) {
        return Stream.of(candidates).flatMap(Function.identity());
    }
}

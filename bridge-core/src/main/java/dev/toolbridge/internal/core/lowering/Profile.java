package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.schema.Keywords;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * What one provider accepts in a tool's schema. Profiles are constants, and are compared by identity.
 *
 * <p>Everything is accepted unless the builder is told otherwise.
 */
public final class Profile {
    /** A demand on the structure of a schema. Each one switches on the passes that meet it. */
    public enum Rule {
        ROOT_HAS_PROPERTIES,
        ARRAYS_HAVE_ITEMS,
        /** Only a description and a default may stand beside {@code $ref}. */
        BARE_REFERENCES,
        /** A single value is an enum of one. */
        NO_CONST,
        /**
         * Every value has a type, every object lists all its keys, every array has one schema for its items, and
         * {@code anyOf} is the only combinator. The rules below build on this one.
         */
        EXPLICIT_SHAPES,
        ALL_PROPERTIES_REQUIRED,
        NO_REFERENCES,
        NO_RECURSION,
        /** {@code minItems} is 0 or 1. */
        AT_MOST_ONE_ITEM_REQUIRED,
        /** OpenAPI 3.0 as Gemini has it: one upper-case type, {@code nullable}, enums of strings, no empty object. */
        OPENAPI
    }

    /**
     * Limits on a whole schema.
     *
     * @param characters in property names, definition names, enum values and constants
     * @param largeEnumValues how many values an enum may have before {@code largeEnumCharacters} applies to it
     */
    public record Limits(
            int objectDepth,
            int properties,
            int enumValues,
            int characters,
            int largeEnumValues,
            int largeEnumCharacters) {
        private static final int ANY = Integer.MAX_VALUE;
        static final Limits NONE = new Limits(ANY, ANY, ANY, ANY, ANY, ANY);
    }

    final String name;
    final Set<Rule> rules;
    final Set<String> refusedAtRoot;
    final Predicate<String> keywords;
    final Predicate<String> formats;
    final Predicate<String> patterns;
    final Predicate<String> argumentNames;
    final Limits limits;

    private Profile(Builder builder) {
        this.name = builder.name;
        this.rules = builder.rules;
        this.refusedAtRoot = builder.refusedAtRoot;
        this.keywords = builder.keywords;
        this.formats = builder.formats;
        this.patterns = builder.patterns;
        this.argumentNames = builder.argumentNames;
        this.limits = builder.limits;
    }

    /** Starts a profile whose {@code name} is the subject of notes such as "OpenAI refuses it". */
    public static Builder named(String name) {
        return new Builder(name);
    }

    boolean has(Rule rule) {
        return rules.contains(rule);
    }

    @Override
    public String toString() {
        return name;
    }

    /** Lists of keywords and formats are written with spaces between them. */
    public static final class Builder {
        private final String name;
        private Set<Rule> rules = Set.of();
        private Set<String> refusedAtRoot = Set.of();
        private Predicate<String> keywords = any -> true;
        private Predicate<String> formats = any -> true;
        private Predicate<String> patterns = any -> true;
        private Predicate<String> argumentNames = any -> true;
        private Limits limits = Limits.NONE;

        private Builder(String name) {
            this.name = name;
        }

        public Builder rules(Rule... demanded) {
            rules = Set.of(demanded);
            return this;
        }

        public Builder refusesAtRoot(String refused) {
            refusedAtRoot = Keywords.words(refused);
            return this;
        }

        public Builder refusesKeywords(String refused) {
            keywords = Predicate.not(Keywords.words(refused)::contains);
            return this;
        }

        public Builder acceptsOnlyKeywords(String accepted) {
            keywords = Keywords.words(accepted)::contains;
            return this;
        }

        public Builder acceptsOnlyFormats(String accepted) {
            formats = Keywords.words(accepted)::contains;
            return this;
        }

        /** Refuses a {@code pattern} in whose text {@code regex} is found. */
        public Builder refusesPatternsWith(String regex) {
            patterns = Pattern.compile(regex).asPredicate().negate();
            return this;
        }

        /** The names of the root's properties must match {@code regex}, which must allow plain identifiers. */
        public Builder argumentNames(String regex) {
            argumentNames = Pattern.compile(regex).asMatchPredicate();
            return this;
        }

        public Builder limits(Limits newLimits) {
            limits = newLimits;
            return this;
        }

        public Profile build() {
            return new Profile(this);
        }
    }
}

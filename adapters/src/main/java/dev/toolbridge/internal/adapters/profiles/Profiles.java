package dev.toolbridge.internal.adapters.profiles;

import dev.toolbridge.internal.core.lowering.Profile;
import dev.toolbridge.internal.core.lowering.Profile.Limits;
import dev.toolbridge.internal.core.lowering.Profile.Rule;

/** What each provider accepts in a tool's schema. None of it has been tried against a live API. */
public final class Profiles {
    private static final String UNICODE_PROPERTY_OR_LOOKAROUND = "\\\\[pP]\\{|\\(\\?<?[=!]";

    /** Chat Completions and Responses, with {@code strict} off. */
    public static final Profile OPENAI = Profile.named("OpenAI")
            .rules(Rule.ROOT_HAS_PROPERTIES, Rule.ARRAYS_HAVE_ITEMS)
            .refusesAtRoot("oneOf anyOf allOf enum const not")
            .refusesPatternsWith(UNICODE_PROPERTY_OR_LOOKAROUND)
            .build();

    public static final Profile OPENAI_STRICT = Profile.named("OpenAI's strict mode")
            .rules(Rule.ROOT_HAS_PROPERTIES, Rule.EXPLICIT_SHAPES, Rule.ALL_PROPERTIES_REQUIRED)
            .refusesAtRoot("oneOf anyOf allOf enum const not")
            .refusesKeywords("not if then else contains minContains maxContains uniqueItems unevaluatedItems"
                    + " minProperties maxProperties propertyNames dependentRequired dependentSchemas"
                    + " contentEncoding contentMediaType contentSchema")
            .acceptsOnlyFormats("date-time time date duration email hostname ipv4 ipv6 uuid")
            .refusesPatternsWith(UNICODE_PROPERTY_OR_LOOKAROUND)
            .limits(new Limits(
                    /* objectDepth= */ 10,
                    /* properties= */ 5_000,
                    /* enumValues= */ 1_000,
                    /* characters= */ 120_000,
                    /* largeEnumValues= */ 250,
                    /* largeEnumCharacters= */ 15_000))
            .build();

    public static final Profile ANTHROPIC = Profile.named("Anthropic")
            .refusesAtRoot("oneOf anyOf allOf")
            .argumentNames("[a-zA-Z0-9_.-]{1,64}")
            .build();

    /** Strict tools and structured output. */
    public static final Profile ANTHROPIC_STRICT = Profile.named("Anthropic's strict mode")
            .rules(Rule.EXPLICIT_SHAPES, Rule.NO_RECURSION, Rule.AT_MOST_ONE_ITEM_REQUIRED)
            .refusesAtRoot("oneOf anyOf allOf enum const not")
            .acceptsOnlyKeywords(
                    "type title description default format enum const anyOf $ref $defs items minItems properties required additionalProperties pattern")
            .acceptsOnlyFormats("date-time time date duration email hostname ipv4 ipv6 uuid uri")
            .refusesPatternsWith("\\(\\?<?[=!]|\\\\[1-9kbB]")
            .argumentNames("[a-zA-Z0-9_.-]{1,64}")
            .build();

    /** For {@code responseJsonSchema}. */
    public static final Profile GEMINI_OUTPUT = Profile.named("Gemini's structured output")
            .rules(Rule.BARE_REFERENCES, Rule.NO_CONST)
            .build();

    /** For {@code parametersJsonSchema}. */
    public static final Profile GEMINI =
            Profile.named("Gemini").rules(Rule.BARE_REFERENCES).build();

    /** For {@code parameters}. */
    public static final Profile GEMINI_OPENAPI = Profile.named("Gemini's OpenAPI subset")
            .rules(Rule.EXPLICIT_SHAPES, Rule.NO_REFERENCES, Rule.OPENAPI)
            .refusesAtRoot("oneOf anyOf allOf enum const not")
            .acceptsOnlyKeywords("type title description default example format enum anyOf items properties required"
                    + " pattern minimum maximum minLength maxLength minItems maxItems minProperties maxProperties")
            .argumentNames("[a-zA-Z_][a-zA-Z0-9_]{0,63}")
            .build();

    private Profiles() {}
}

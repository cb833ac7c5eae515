package dev.toolbridge.internal.core.chat.request;

/** A setting that more than one API has. */
public enum Option {
    MAX_TOKENS,
    TEMPERATURE,
    TOP_P,
    TOP_K,
    SEED,
    FREQUENCY_PENALTY,
    PRESENCE_PENALTY,
    /** A list of strings. */
    STOP,
    /** An answer in JSON: an object with any of {@code schema}, {@code name}, {@code description} and {@code strict}. */
    OUTPUT_FORMAT,
    /** One of none, minimal, low, medium, high, xhigh and max. */
    REASONING_EFFORT,
    /** In tokens, above zero. */
    REASONING_BUDGET,
    /** True if the client wants to read the model's thinking. */
    SHOW_THINKING,
    VERBOSITY,
    /** True if the answer is to come with the probability of each token. */
    LOGPROBS,
    /** How many of the likeliest tokens to give at each position. */
    TOP_LOGPROBS,
    /** An id of the person behind the request. */
    USER,
    SAFETY_ID,
    SERVICE_TIER,
    MODERATION,
    CACHE_KEY,
    CACHE_RETENTION,
    CACHE_OPTIONS;

    /** Whether the client would not get the kind of answer that it asked for without it. */
    public boolean isEssential() {
        return this == STOP || this == OUTPUT_FORMAT || this == LOGPROBS;
    }
}

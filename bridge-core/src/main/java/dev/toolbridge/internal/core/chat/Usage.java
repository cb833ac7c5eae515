package dev.toolbridge.internal.core.chat;

/**
 * Tokens that a model read and wrote.
 *
 * @param input all that it read, {@code cachedInput} and {@code cacheWrite} included
 * @param cachedInput read from the provider's prompt cache
 * @param cacheWrite written to that cache
 * @param longCacheWrite those of {@code cacheWrite} that stay there for an hour
 * @param output all that it wrote, {@code reasoning} included
 * @param estimated whether any of them are the bridge's guess, because the provider gave no count
 */
public record Usage(
        long input,
        long cachedInput,
        long cacheWrite,
        long longCacheWrite,
        long output,
        long reasoning,
        boolean estimated) {
    public static final Usage NONE = new Usage(0, 0, 0, 0, 0, 0, false);

    /** A provider's own counts, made consistent. */
    public static Usage reported(long input, long cachedInput, long output, long reasoning) {
        long read = Math.max(0, input);
        return new Usage(
                read,
                Math.max(0, Math.min(read, cachedInput)),
                0,
                0,
                Math.max(0, output),
                Math.max(0, reasoning),
                false);
    }

    public static Usage guessed(long input, long output) {
        return new Usage(input, 0, 0, 0, output, 0, true);
    }

    /** Counts {@code tokens} of the input as written to the cache. */
    public Usage withCacheWrite(long tokens, long forAnHour) {
        long written = Math.max(0, Math.min(input - cachedInput, tokens));
        return new Usage(
                input, cachedInput, written, Math.max(0, Math.min(written, forAnHour)), output, reasoning, estimated);
    }

    public long total() {
        return input + output;
    }

    public Usage plus(Usage more) {
        return new Usage(
                input + more.input,
                cachedInput + more.cachedInput,
                cacheWrite + more.cacheWrite,
                longCacheWrite + more.longCacheWrite,
                output + more.output,
                reasoning + more.reasoning,
                estimated || more.estimated);
    }
}

package dev.toolbridge.internal.core.chat;

/**
 * Tokens that a model read and wrote.
 *
 * @param input all that it read, {@code cachedInput} included
 * @param output all that it wrote, {@code reasoning} included
 * @param estimated whether any of them are the bridge's guess, because the provider gave no count
 */
public record Usage(long input, long cachedInput, long output, long reasoning, boolean estimated) {
    public static final Usage NONE = new Usage(0, 0, 0, 0, false);

    /** A provider's own counts, made consistent. */
    public static Usage reported(long input, long cachedInput, long output, long reasoning) {
        long read = Math.max(0, input);
        return new Usage(
                read, Math.max(0, Math.min(read, cachedInput)), Math.max(0, output), Math.max(0, reasoning), false);
    }

    public static Usage guessed(long input, long output) {
        return new Usage(input, 0, output, 0, true);
    }

    public long total() {
        return input + output;
    }

    public Usage plus(Usage more) {
        return new Usage(
                input + more.input,
                cachedInput + more.cachedInput,
                output + more.output,
                reasoning + more.reasoning,
                estimated || more.estimated);
    }
}

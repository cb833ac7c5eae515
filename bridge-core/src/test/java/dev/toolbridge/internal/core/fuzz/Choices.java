package dev.toolbridge.internal.core.fuzz;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes a generator's choices from a fuzzer's bytes, so that a small change of input is a small change of output. */
public final class Choices extends Random {
    private static final long serialVersionUID = 1L;

    private final byte[] bytes;
    private int at;

    public Choices(byte[] bytes) {
        super(0);
        this.bytes = bytes.clone();
    }

    /** A few inputs to start from, the same on every run. */
    public static Stream<byte[]> seeds() {
        return IntStream.range(0, 8).mapToObj(seed -> {
            byte[] input = new byte[200];
            new Random(seed).nextBytes(input);
            return input;
        });
    }

    @Override
    public int nextInt(int bound) {
        return at < bytes.length ? Byte.toUnsignedInt(bytes[at++]) % bound : super.nextInt(bound);
    }

    public <T> T pick(List<T> choices) {
        return choices.get(nextInt(choices.size()));
    }
}

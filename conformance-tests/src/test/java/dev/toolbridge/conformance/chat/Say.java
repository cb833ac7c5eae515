package dev.toolbridge.conformance.chat;

import java.util.List;
import java.util.stream.Stream;

/** A reply that a stand-in is scripted to give. */
record Say(String text, List<Call> calls) implements StandIn.Step {
    record Call(String name, String arguments) {}

    static Say text(String text) {
        return new Say(text, List.of());
    }

    /** Arguments are written with single quotes for double ones. */
    static Say call(String name, String arguments) {
        return text("").and(name, arguments);
    }

    Say and(String name, String arguments) {
        return new Say(
                text,
                Stream.concat(calls.stream(), Stream.of(new Call(name, arguments.replace('\'', '"'))))
                        .toList());
    }
}

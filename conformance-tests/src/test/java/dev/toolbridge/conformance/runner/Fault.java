package dev.toolbridge.conformance.runner;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * One way to break a target, and the checks that must notice. Edits are regular expressions over a whole HTTP message,
 * written with single quotes for double ones.
 */
final class Fault {
    /** Between the runner and its target, or between a bridge and the runner's stand-ins. */
    enum Hop {
        FRONT,
        BACK
    }

    private record Edit(Hop hop, boolean ofRequest, String find, String replacement) {}

    private final String checks;
    private final String says;
    private final List<Edit> edits = new ArrayList<>();
    private String when = "";
    private boolean repeats;

    private Fault(String checks, String says) {
        this.checks = checks;
        this.says = says;
    }

    /** {@code checks} matches the end of their names. Their verdict must hold {@code says}, so that the reason is right too. */
    static Fault fault(String checks, String says) {
        return new Fault(checks, says);
    }

    static Fault none() {
        return new Fault("", "");
    }

    /** Only exchanges whose request holds this are touched. */
    Fault when(String request) {
        when = quoted(request);
        return this;
    }

    Fault request(String find, String replacement) {
        return edit(Hop.FRONT, true, find, replacement);
    }

    Fault response(String find, String replacement) {
        return edit(Hop.FRONT, false, find, replacement);
    }

    Fault backRequest(String find, String replacement) {
        return edit(Hop.BACK, true, find, replacement);
    }

    Fault backResponse(String find, String replacement) {
        return edit(Hop.BACK, false, find, replacement);
    }

    /** On the way to whoever makes the calls: the runner, or in a chat its provider. */
    Fault toCaller(String find, String replacement) {
        return response(find, replacement).backRequest(find, replacement);
    }

    Fault repeatsBackRequests() {
        repeats = true;
        return this;
    }

    boolean isFor(String checkName) {
        return checkName.matches(".*\\.(" + checks + ")");
    }

    String says() {
        return says;
    }

    boolean repeats(Hop hop, String request) {
        return repeats && hop == Hop.BACK && touches(request);
    }

    String apply(Hop hop, boolean toRequest, String request, String message) {
        String edited = message;
        for (Edit edit : edits) {
            if (edit.hop() == hop && edit.ofRequest() == toRequest && touches(request)) {
                edited = edited.replaceAll(edit.find(), edit.replacement());
            }
        }
        return edited;
    }

    @Override
    public String toString() {
        return checks + ": " + says;
    }

    private boolean touches(String request) {
        return Pattern.compile(when).matcher(request).find();
    }

    private Fault edit(Hop hop, boolean ofRequest, String find, String replacement) {
        edits.add(new Edit(hop, ofRequest, quoted(find), quoted(replacement)));
        return this;
    }

    private static String quoted(String text) {
        return text.replace('\'', '"');
    }
}

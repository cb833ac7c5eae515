package dev.toolbridge.conformance.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Makes up the calls of a run, checks each answer, and in the end holds what was answered against what ran. */
final class Calls {
    static final List<String> SOURCES = List.of("child", "stateless", "session", "sse", "ws", "function");
    private static final Pattern TAG = Pattern.compile("tag-(\\d+)-end");

    private static final List<Call.Plan> ANSWERED = List.copyOf(EnumSet.complementOf(EnumSet.of(Call.Plan.IGNORE)));

    private final Tally tally;
    private final int rarity;
    private final AtomicInteger started = new AtomicInteger();
    private final BitSet confirmedWrites = new BitSet();
    private final Map<Integer, Call> needingApproval = new ConcurrentHashMap<>();

    /** One call in {@code rarity} is never answered by its server, and as many wait until their question expires. */
    Calls(Tally tally, int rarity) {
        this.tally = tally;
        this.rarity = rarity;
    }

    int started() {
        return started.get();
    }

    /** A call to any tool, which {@code replica} will run. */
    Call next(Random random, int replica) {
        boolean ignored = random.nextInt(rarity) == 0;
        if (!ignored && random.nextInt(25) > 0) {
            return next(random, SOURCES, random.nextBoolean() ? Call.Tool.WRITE : Call.Tool.READ, null);
        }
        Call.Plan plan = ignored ? Call.Plan.IGNORE : ANSWERED.get(random.nextInt(ANSWERED.size()));
        return needingApproval(next(random, SOURCES, Call.Tool.GUARDED, new Call.Approval(plan, replica)));
    }

    Call nextWrite(Random random) {
        return next(random, SOURCES, Call.Tool.WRITE, null);
    }

    /** A write to an MCP server, which a client of Responses must approve. */
    Call nextHosted(Random random) {
        return needingApproval(next(random, SOURCES.subList(0, SOURCES.indexOf("function")), Call.Tool.WRITE, null));
    }

    private Call next(Random random, List<String> sources, Call.Tool tool, Call.Approval approval) {
        int luck = random.nextInt(rarity);
        String fault = luck < 1 ? "stall" : luck < 2 ? "cut" : luck < 12 ? "twice" : "none";
        tally.count("calls whose server's fault is " + fault);
        return new Call(started.incrementAndGet(), sources.get(random.nextInt(sources.size())), tool, fault, approval);
    }

    private Call needingApproval(Call call) {
        needingApproval.put(call.serial, call);
        return call;
    }

    /** The call that a question is about. */
    Call asking(String tag) {
        return Objects.requireNonNull(needingApproval.get(serialOf(tag)), tag);
    }

    /** Checks what {@code caller} was told, be that a result or an error. */
    Outcome answered(Call call, String caller, String answer) {
        for (Matcher tags = TAG.matcher(answer); tags.find(); ) {
            if (!tags.group().equals(call.tag())) {
                fail("%s got the answer of another call: %s", call, answer);
            }
        }
        Outcome outcome = Outcome.of(answer);
        call.outcome = outcome;
        tally.count("calls " + outcome);
        if (outcome == Outcome.SUCCEEDED) {
            tally.count("succeeded at " + call.source);
            tally.count("succeeded from " + caller);
            synchronized (confirmedWrites) {
                confirmedWrites.set(call.serial, call.tool != Call.Tool.READ);
            }
        }
        if (call.tool != Call.Tool.GUARDED && outcome == Outcome.EXPIRED) {
            fail("%s was asked about in the inbox", call);
        }
        return outcome;
    }

    void assertAgainst(Path ledger) throws IOException {
        BitSet ran = new BitSet();
        try (Stream<String> lines = Files.lines(ledger)) {
            // A server that is killed in the middle of a write leaves the start of its line before the next one.
            lines.flatMap(line -> TAG.matcher(line).results())
                    .map(MatchResult::group)
                    .forEach(tag -> {
                        if (ran.get(serialOf(tag))) {
                            fail("%s ran twice", tag);
                        }
                        ran.set(serialOf(tag));
                    });
        }
        tally.count("writes that ran", ran.cardinality());
        assertThat(confirmedWrites.stream().filter(serial -> !ran.get(serial)))
                .as("writes that were confirmed and did not run")
                .isEmpty();
        needingApproval.values().forEach(call -> assertDecided(call, ran.get(call.serial)));
    }

    /** An answer with a 503 was sent on to a replica that did not reply, and may or may not have counted. */
    private void assertDecided(Call call, boolean ran) {
        List<Call.Decision> sent = Stream.of(call.decisions.get(0), call.decisions.get(1))
                .filter(Objects::nonNull)
                .toList();
        List<Call.Decision> counted =
                sent.stream().filter(decision -> decision.status() == 200).toList();
        assertThat(counted).as("answers that counted for %s", call).hasSizeLessThan(2);
        boolean inDoubt = counted.isEmpty() && sent.contains(new Call.Decision(true, 503));
        boolean approved = counted.contains(new Call.Decision(true, 200));
        assertThat(ran && !approved && !inDoubt).as("%s ran unapproved", call).isFalse();
        if (!counted.isEmpty() && call.outcome != null) {
            assertThat(call.outcome == Outcome.DECLINED)
                    .as("%s was declined", call)
                    .isEqualTo(!approved);
            assertThat(call.outcome).as("%s", call).isNotEqualTo(Outcome.EXPIRED);
        }
        tally.count("approvals asked for");
        tally.count("outage: calls that ran on an approval that got a 503", ran && inDoubt ? 1 : 0);
    }

    private static int serialOf(String tag) {
        return Integer.parseInt(tag.substring("tag-".length(), tag.length() - "-end".length()));
    }
}

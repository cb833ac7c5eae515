package dev.toolbridge.conformance.faults;

import java.util.Locale;
import java.util.concurrent.atomic.AtomicReferenceArray;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** One tool call, whose tag is in its arguments, in its result and, if it writes, in the ledger. */
final class Call {
    enum Tool {
        READ,
        WRITE,
        /** Writes, once an operator has approved. */
        GUARDED;

        String suffix() {
            return "__" + name().toLowerCase(Locale.ROOT);
        }
    }

    /** What the operators do about a call's question. */
    enum Plan {
        ACCEPT_HERE,
        ACCEPT_ELSEWHERE,
        DECLINE_HERE,
        DECLINE_ELSEWHERE,
        /** It is accepted at one replica and declined at the other. */
        RACE,
        IGNORE
    }

    /** @param replica the one that has the call */
    record Approval(Plan plan, int replica) {}

    /** An answer to its question, and the status that the answer got. */
    record Decision(boolean accepts, int status) {}

    final int serial;
    final String source;
    final Tool tool;
    final String fault;

    /** Null unless the tool is {@link Tool#GUARDED}. */
    final Approval approval;

    /** By the replica that each was sent to. */
    final AtomicReferenceArray<Decision> decisions = new AtomicReferenceArray<>(2);

    /** Null until its caller has heard one. */
    volatile Outcome outcome;

    Call(int serial, String source, Tool tool, String fault, Approval approval) {
        this.serial = serial;
        this.source = source;
        this.tool = tool;
        this.fault = fault;
        this.approval = approval;
    }

    String tag() {
        return "tag-" + serial + "-end";
    }

    String toolName() {
        return source + tool.suffix();
    }

    ObjectNode arguments() {
        return JsonNodeFactory.instance.objectNode().put("tag", tag()).put("fault", fault);
    }

    @Override
    public String toString() {
        return tag() + " to " + toolName() + " (" + approval + ", " + decisions + ", " + outcome + ")";
    }
}

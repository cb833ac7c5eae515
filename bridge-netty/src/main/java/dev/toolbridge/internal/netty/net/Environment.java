package dev.toolbridge.internal.netty.net;

import java.io.InputStream;
import java.io.PrintStream;
import java.util.Map;

/** The variables and standard streams of a bridge or a command. Several that share a JVM can each have their own. */
public record Environment(Map<String, String> variables, InputStream in, PrintStream out, PrintStream err) {
    /** The JVM's own. */
    public static Environment system() {
        return new Environment(System.getenv(), System.in, System.out, System.err);
    }

    /** Variables may hold secrets. */
    @Override
    public String toString() {
        return "Environment";
    }
}

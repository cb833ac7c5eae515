package dev.toolbridge.internal.netty.app.check;

import java.util.Optional;

/** What helps when a source or a provider cannot be reached. */
final class Remedies {
    private Remedies() {}

    /** Empty if {@code error} is not about connecting. {@code setting} is where the config has the address. */
    static Optional<String> forConnection(String error, String setting) {
        if (!error.contains("cannot connect to")) {
            return Optional.empty();
        }
        if (error.contains("certificate")) {
            return Optional.of("give the certificate of its issuer as \"caFile\"");
        }
        if (error.contains("does not speak TLS")) {
            return Optional.of("start " + setting + " with http://");
        }
        return Optional.of(
                error.contains("connection refused") && !error.contains("proxy")
                        ? "start it, or correct the port in " + setting
                        : "correct " + setting + ", or look to the network and HTTPS_PROXY");
    }
}

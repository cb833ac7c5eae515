package dev.toolbridge.internal.core.access;

import dev.toolbridge.internal.core.text.Digests;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.function.Supplier;

/**
 * Whom a request was authenticated as.
 *
 * @param id what its sessions, counters and stored entries belong to
 * @param label its name in metrics, one of a set that the config bounds
 * @param currentQuota which a reload may change under its open connections
 * @param valid turns false when its key is withdrawn or its token expires, for connections that outlive that
 * @param overseer whether it is shown who else has called, and with what errors
 * @param operator whether it sees and answers every caller's questions
 * @param secretDigest changes when its key gets a new secret; empty where there is no key
 * @param peers how many principals share the bridge, this one included
 */
public record Principal(
        String id,
        String label,
        Grants grants,
        Supplier<Quota> currentQuota,
        BooleanSupplier valid,
        boolean overseer,
        boolean operator,
        String secretDigest,
        IntSupplier peers) {
    /** Everyone, where no authentication is configured, and the host on stdio. */
    public static final Principal ANONYMOUS =
            new Principal("", "anonymous", Grants.ALL, () -> Quota.UNLIMITED, () -> true);

    /** One that is alone, an overseer if it may call every tool, and an operator if there are no keys. */
    public Principal(String id, String label, Grants grants, Supplier<Quota> currentQuota, BooleanSupplier valid) {
        this(id, label, grants, currentQuota, valid, grants.isUnrestricted(), id.isEmpty(), "", () -> 1);
    }

    /** How it is named to people: {@code key:NAME}, {@code jwt:SUBJECT} or {@code anonymous}. */
    public String name() {
        return id.isEmpty() ? label : id;
    }

    public User user() {
        return new User(id, secretDigest);
    }

    public Quota quota() {
        return currentQuota.get();
    }

    /**
     * What to store beside a value that must not outlive this key's secret.
     *
     * @param salt known to the caller and not stored, so that a reader of the store cannot test guesses at the secret
     */
    public String credentialTag(String salt) {
        return Digests.sha256Hex(secretDigest + "\n" + salt);
    }

    public Principal withGrants(Grants other) {
        return new Principal(
                id,
                label,
                other,
                currentQuota,
                valid,
                overseer && other.isUnrestricted(),
                operator,
                secretDigest,
                peers);
    }

    @Override
    public String toString() {
        return name();
    }
}

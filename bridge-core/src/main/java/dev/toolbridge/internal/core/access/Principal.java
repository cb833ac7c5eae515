package dev.toolbridge.internal.core.access;

import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * Whom a request was authenticated as.
 *
 * @param id what its sessions, counters and stored entries belong to
 * @param label its name in metrics, one of a set that the config bounds
 * @param currentQuota which a reload may change under its open connections
 * @param valid turns false when its key is withdrawn or its token expires, for connections that outlive that
 * @param overseer whether it is shown who else has called, and with what errors
 */
public record Principal(
        String id, String label, Grants grants, Supplier<Quota> currentQuota, BooleanSupplier valid, boolean overseer) {
    /** Everyone, where no authentication is configured, and the host on stdio. */
    public static final Principal ANONYMOUS =
            new Principal("", "anonymous", Grants.ALL, () -> Quota.UNLIMITED, () -> true);

    /** One that is an overseer if it may call every tool. */
    public Principal(String id, String label, Grants grants, Supplier<Quota> currentQuota, BooleanSupplier valid) {
        this(id, label, grants, currentQuota, valid, grants.isUnrestricted());
    }

    /** How it is named to people: {@code key:NAME}, {@code jwt:SUBJECT} or {@code anonymous}. */
    public String name() {
        return id.isEmpty() ? label : id;
    }

    public Quota quota() {
        return currentQuota.get();
    }
}

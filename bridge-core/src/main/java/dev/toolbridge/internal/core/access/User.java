package dev.toolbridge.internal.core.access;

/**
 * The person behind a principal, whatever token or grants a request has. A key with a new secret is another user.
 *
 * @param secretDigest empty where there is no key
 */
public record User(String id, String secretDigest) {
    @Override
    public String toString() {
        return id;
    }
}

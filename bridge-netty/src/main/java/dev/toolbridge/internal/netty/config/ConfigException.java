package dev.toolbridge.internal.netty.config;

/** A config that cannot be used. The message names the file, the key and the fix, and never a secret's value. */
public final class ConfigException extends IllegalArgumentException {
    private static final long serialVersionUID = 1L;

    public ConfigException(String message) {
        super(message);
    }
}

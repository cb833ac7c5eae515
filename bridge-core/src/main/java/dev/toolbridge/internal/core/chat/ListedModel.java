package dev.toolbridge.internal.core.chat;

import org.jspecify.annotations.Nullable;

/** A name that a request's model may have, with its provider's entry for it if that is where it is from. */
public record ListedModel(String name, @Nullable WireForm wire) {}

package dev.toolbridge.internal.core.lowering;

/**
 * One change that lowering made.
 *
 * @param pointer a JSON pointer into the original schema
 * @param change what changed and why
 */
public record Note(String pointer, String change) {}

package dev.toolbridge.internal.core.chat;

/** A web page behind the characters from {@code start} up to {@code end} of a block's text. */
public record Citation(String url, String title, int start, int end) {}

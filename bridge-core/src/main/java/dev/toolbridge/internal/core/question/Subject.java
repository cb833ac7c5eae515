package dev.toolbridge.internal.core.question;

import tools.jackson.databind.node.ObjectNode;

/**
 * The call that a question is about, as a person is shown it.
 *
 * @param tool or else the resource or the prompt
 * @param arguments those that the source gets, with the config's secrets masked
 */
public record Subject(String source, String tool, ObjectNode arguments) {}

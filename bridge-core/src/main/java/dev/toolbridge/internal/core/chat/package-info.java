/** Models and what they say, in no API's format: the configured models, routing, events, answers, usage and errors. */
@NullMarked
package dev.toolbridge.internal.core.chat;

import org.jspecify.annotations.NullMarked;

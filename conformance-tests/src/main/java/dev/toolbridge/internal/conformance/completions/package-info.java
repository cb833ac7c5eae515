/** A client of OpenAI's Chat Completions that takes nothing on trust, shared by the provider and bridge suites. */
@NullMarked
package dev.toolbridge.internal.conformance.completions;

import org.jspecify.annotations.NullMarked;

/**
 * Clients of the four model APIs that take nothing on trust, shared by the provider and bridge suites. Start at
 * {@link dev.toolbridge.internal.conformance.models.ModelApi}.
 */
@NullMarked
package dev.toolbridge.internal.conformance.models;

import org.jspecify.annotations.NullMarked;

/** Outcomes as a table for people, and as JSON and JUnit XML for programs. */
@NullMarked
package dev.toolbridge.internal.conformance.report;

import org.jspecify.annotations.NullMarked;

/** What the routes and commands ask of the dialects: list tools, run a model's turn, convert, report. */
@NullMarked
package dev.toolbridge.internal.adapters.api;

import org.jspecify.annotations.NullMarked;

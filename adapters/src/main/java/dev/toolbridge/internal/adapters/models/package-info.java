/**
 * Joins the tool loop to the APIs of models: it lists them, writes each round's request and reads its reply. Start at
 * {@link dev.toolbridge.internal.adapters.models.ModelApis}.
 */
@NullMarked
package dev.toolbridge.internal.adapters.models;

import org.jspecify.annotations.NullMarked;
